// The service that depot_test.go replaces. A change here needs the same change there.
using System;
using System.Collections.Generic;
using System.Linq;
using System.Web.Script.Services;
using System.Web.Services;
using System.Web.Services.Protocols;
using System.Xml;
using System.Xml.Serialization;

namespace Legacy
{
    [ScriptService]
    [WebService(Namespace = Uri)]
    public class Depot : WebService
    {
        const string Uri = "http://example.com/depot/";
        const int InStock = 3;

        public Credentials Caller;
        public Quota Allowance;

        [WebMethod]
        public int Add(int a, int b) => a + b;

        [WebMethod]
        public string Echo(string text) => text;

        [WebMethod]
        public string Scalars(bool flag, long big, double ratio, float small) =>
            FormattableString.Invariant($"{(flag ? "true" : "false")} {big} {ratio:R} {small:R}");

        [WebMethod]
        public double Divide(double a, double b) => a / b;

        [WebMethod]
        public float Half(float x) => 0.5f * x;

        [WebMethod]
        public decimal EchoDecimal(decimal amount) => amount;

        [WebMethod]
        public Guid EchoGuid(Guid key) => key;

        [WebMethod]
        public DateTime EchoDate(DateTime when) => when;

        [WebMethod]
        public Status Next(Status status) => status != Status.Open ? Status.Shipped : Status.Packed;

        [WebMethod]
        public int? Twice(int? n) => n + n;

        [WebMethod]
        public int? Unknown() => null;

        [WebMethod]
        public byte[] Reverse(byte[] data) => data?.Reverse().ToArray();

        [WebMethod]
        public string[] Sort(string[] words) => words?.OrderBy(word => word, StringComparer.Ordinal).ToArray();

        [WebMethod]
        public Order GetOrder(int id)
        {
            if (id == 0)
                return null;
            var order = new Order();
            order.Status = Status.Open;
            if (id > 0)
                Fill(order, id);
            return order;
        }

        static void Fill(Order order, int id)
        {
            order.Id = id;
            order.Key = Guid.Parse("0f8fad5b-d9cb-469f-a165-70867728950e");
            order.Customer = "Zoë <&> 東京";
            order.Placed = DateTimeOffset.FromUnixTimeMilliseconds(1236688496789).UtcDateTime;
            order.Status = Status.Packed;
            order.ShipTo = new Address();
            order.ShipTo.Street = "1 Main St";
            order.ShipTo.City = "Malmö";
            order.Lines = new List<Line> { NewLine("A1", 2, 10.00m), NewLine("B2", 1, 5.50m) };
            order.Total = order.Lines.Sum(line => line.Qty * line.Price);
            order.Tags = new string[] { "gift", null, string.Empty };
            order.Signature = Convert.FromBase64String("AQL/");
        }

        static Line NewLine(string sku, int qty, decimal price) => new Line { Sku = sku, Qty = qty, Price = price };

        [WebMethod]
        public List<Order> ListOrders(int count) => Enumerable.Range(1, count).Select(GetOrder).ToList();

        [WebMethod]
        public Order EchoOrder(Order order) => order;

        [WebMethod]
        public Parcel GetParcel(string code)
        {
            var parcel = new Parcel();
            parcel.Code = code;
            parcel.Weight = 1.5;
            parcel.Due = DateTime.Parse("2009-03-12");
            parcel.Stops = "Oslo Bergen".Split();
            parcel.Notes = "fragile upright".Split();
            parcel.Value = new Money();
            parcel.Value.Currency = "EUR";
            parcel.Value.Amount = 9.90m;
            return parcel;
        }

        [WebMethod]
        public Parcel EchoParcel(Parcel parcel) => parcel;

        [WebMethod]
        public void Ping()
        {
        }

        [WebMethod]
        [ScriptMethod(UseHttpGet = true)]
        public string Version() => "1.0";

        [WebMethod]
        public string Fail(string why)
        {
            throw new Exception(why);
        }

        [WebMethod]
        public string Reject(string sku)
        {
            // ASP.NET sends the element as it is given, and clients look for it under their SOAP version's name.
            var isSoap12 = SoapVersion == SoapProtocolVersion.Soap12;
            var name = isSoap12 ? "soap:Detail" : "detail";
            var space = isSoap12 ? "http://www.w3.org/2003/05/soap-envelope" : string.Empty;
            var fault = new XmlDocument();
            var detail = fault.CreateElement(name, space);
            detail.InnerXml = $"<Sku xmlns='{Uri}' />";
            detail.FirstChild.InnerText = sku;
            throw new SoapException("Out of stock", SoapException.ClientFaultCode, string.Empty, detail);
        }

        [WebMethod(MessageName = "FindByName")]
        public string Find(string name) => $"found {name}";

        [WebMethod]
        [SoapHeader(nameof(Caller))]
        [SoapHeader(nameof(Allowance), Direction = SoapHeaderDirection.Out)]
        public string WhoAmI()
        {
            if (Caller?.Password != "secret")
                throw new SoapException("Not signed in", SoapException.ClientFaultCode);
            Allowance = new Quota();
            Allowance.Left = 41;
            return Caller.User;
        }

        [WebMethod]
        public bool TryReserve(string sku, ref int qty, out string reason)
        {
            reason = null;
            if (qty <= InStock)
                return true;
            qty = InStock;
            reason = $"only {InStock} of {sku}";
            return false;
        }
    }

    public class Order
    {
        public int Id { get; set; }
        public Guid Key { get; set; }
        public string Customer { get; set; }
        public DateTime Placed { get; set; }
        public DateTime? Shipped { get; set; }
        public int? Priority { get; set; }
        public Status Status { get; set; }
        public decimal Total { get; set; }
        public Address ShipTo { get; set; }
        public List<Line> Lines { get; set; }
        public string[] Tags { get; set; }
        public byte[] Signature { get; set; }
    }

    public enum Status
    {
        Open = 1,
        Packed,
        Shipped = 5,
    }

    public class Address
    {
        public string Street { get; set; }
        public string City { get; set; }
    }

    public class Line
    {
        public string Sku { get; set; }
        public int Qty { get; set; }
        public decimal Price { get; set; }
    }

    public class Parcel
    {
        [XmlAttribute(AttributeName = "code")]
        public string Code { get; set; }

        [XmlElement(ElementName = "weight-kg")]
        public double Weight { get; set; }

        [XmlElement(DataType = "date")]
        public DateTime Due { get; set; }

        [XmlArrayItem(ElementName = "Stop")]
        public string[] Stops { get; set; }

        [XmlElement(ElementName = "Note")]
        public string[] Notes { get; set; }

        public Money Value { get; set; }

        public int Floor { get; set; }

        [XmlIgnore]
        public bool FloorSpecified { get; set; }
    }

    public class Money
    {
        [XmlAttribute(AttributeName = "currency")]
        public string Currency { get; set; }

        [XmlText]
        public decimal Amount { get; set; }
    }

    public class Credentials : SoapHeader
    {
        public string User { get; set; }
        public string Password { get; set; }
    }

    public class Quota : SoapHeader
    {
        public int Left { get; set; }
    }
}
