// Calls every operation of Depot through a generated SOAP proxy.
using System;
using System.Linq;
using System.Web.Services.Protocols;
using static Checks;

static class Program
{
    static readonly Guid Key = new Guid("0f8fad5b-d9cb-469f-a165-70867728950e");

    static void Main(string[] args)
    {
        var depot = Connect<Depot>(args);
        Numbers(depot);
        OtherValues(depot);
        Orders(depot);
        Parcels(depot);
        OutParameters(depot);
        Headers(depot);
        Faults(depot);
    }

    static void Numbers(Depot depot)
    {
        Check(depot.Add(int.MaxValue, int.MinValue), "-1");
        Check(depot.Scalars(true, long.MaxValue, 0.1, 0.1f), "true 9223372036854775807 0.1 0.1");
        Check(depot.Divide(-1, 0), "-Infinity");
        Check(depot.Divide(0, 0), "NaN");
        Check(depot.Divide(1, double.PositiveInfinity), "0");
        Check(depot.Divide(1, 3) == 1.0 / 3, "True");
        Check(depot.Half(float.PositiveInfinity), "Infinity");
        Check(depot.Half(2e20f), "1E+20");
        Check(depot.EchoDecimal(25.50m), "25.50");
        Check(depot.EchoDecimal(1e-7m), "0.0000001");
        CheckSame(depot.EchoDecimal(decimal.MinValue), decimal.MinValue);
        Check(depot.Twice(4), "8");
        Check(depot.Twice(null), "null");
        Check(depot.Unknown(), "null");
    }

    static void OtherValues(Depot depot)
    {
        Check(depot.Echo(" <é> & 😀 "), " <é> & 😀 ");
        Check(depot.Echo(""), "");
        Check(depot.Echo(null) == null, "True");
        CheckSame(depot.EchoGuid(Key), Key);
        Check(depot.EchoDate(new DateTime(2009, 3, 10, 8, 0, 0, DateTimeKind.Utc)), "2009-03-10T08:00:00.0000000Z");
        Check(depot.EchoDate(DateTime.MinValue), "0001-01-01T00:00:00.0000000");
        Check(depot.EchoDate(DateTime.MaxValue), "9999-12-31T23:59:59.9999999");
        Check(depot.Next(Status.Packed), "Shipped");
        Check(depot.Reverse(new byte[] { 1, 2, 255 }), "[255 2 1]");
        Check(depot.Reverse(new byte[0]), "[]");
        Check(depot.Reverse(null), "null");
        Check(depot.Sort(new[] { "b", "a" }), "[a b]");
        Check(depot.Sort(new string[0]), "[]");
        Check(depot.Sort(null), "null");
        Check(depot.Version(), "1.0");
        Check(depot.Find("Bo"), "found Bo");
        depot.Ping();
    }

    static void Orders(Depot depot)
    {
        var order = depot.GetOrder(7);
        Check(order, $"Order(Customer=Zoë <&> 東京 Id=7 Key={Key} " +
            "Lines=[Line(Price=10.00 Qty=2 Sku=A1) Line(Price=5.50 Qty=1 Sku=B2)] Placed=2009-03-10T12:34:56.7890000Z " +
            "Priority=null ShipTo=Address(City=Malmö Street=1 Main St) Shipped=null Signature=[1 2 255] Status=Packed " +
            "Tags=[gift null ] Total=25.50)");
        Check(depot.GetOrder(0), "null");
        CheckSame(depot.GetOrder(-1), new Order());
        Check(depot.ListOrders(2).Select(each => each.Id), "[1 2]");
        order.Priority = 0;
        order.Shipped = new DateTime(2009, 3, 11);
        CheckSame(depot.EchoOrder(order), order);
        Check(depot.EchoOrder(null), "null");
    }

    static void Parcels(Depot depot)
    {
        var parcel = depot.GetParcel("P1");
        Check(parcel, "Parcel(Due=2009-03-12T00:00:00.0000000 Floor=0 FloorSpecified=False Note=[fragile upright] " +
            "Stops=[Oslo Bergen] Value=Money(Value=9.90 currency=EUR) code=P1 weightkg=1.5)");
        parcel.FloorSpecified = true;
        parcel.code = "a \"b\"\n<c>";
        CheckSame(depot.EchoParcel(parcel), parcel);
        CheckSame(depot.EchoParcel(new Parcel()), new Parcel());
    }

    static void OutParameters(Depot depot)
    {
        var qty = 9;
        string reason;
        Check(new object[] { depot.TryReserve("A1", ref qty, out reason), qty, reason }, "[False 3 only 3 of A1]");
        Check(new object[] { depot.TryReserve("A1", ref qty, out reason), qty, reason }, "[True 3 null]");
    }

    static void Headers(Depot depot)
    {
        Check(Thrown<SoapException>(() => depot.WhoAmI()).Message, "Not signed in");
        depot.CredentialsValue = new Credentials { User = "ann", Password = "secret", MustUnderstand = true };
        Check(depot.WhoAmI(), "ann");
        Check(depot.QuotaValue.Left, "41");
    }

    static void Faults(Depot depot)
    {
        var failed = Thrown<SoapException>(() => depot.Fail("boom"));
        Check(SoapException.IsServerFaultCode(failed.Code), "True");
        Check(failed.Message, "Server was unable to process request. ---> boom");
        var rejected = Thrown<SoapException>(() => depot.Reject("A1"));
        Check(SoapException.IsClientFaultCode(rejected.Code), "True");
        Check(rejected.Message, "Out of stock");
        Check(rejected.Detail["Sku", "http://example.com/depot/"].InnerText, "A1");
    }
}
