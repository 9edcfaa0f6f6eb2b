// The service that gallery_test.go replaces. A change here needs the same change there.
using System;
using System.Collections.Generic;
using System.ComponentModel;
using System.Linq;
using System.Web.Services;
using System.Web.Services.Protocols;
using System.Xml.Serialization;

namespace Museum.Web
{
    [WebService(Name = "ArtCollection", Namespace = "urn:example:gallery")]
    public class Gallery
    {
        public Ticket Ticket;

        static List<Work> Works() => new List<Work>
        {
            new Work { Id = 1, Title = "Sketch" },
            new Painting { Id = 2, Title = "Harbour", Medium = Medium.Ink },
            new Portrait { Id = 3, Title = "Ada", Medium = Medium.Oil, Sitter = "Ada Byron" },
            new Sculpture { Id = 4, Title = "Heron", Kilos = 12.5 },
        };

        [WebMethod]
        public Work GetWork(int id) => Works().Find(work => work.Id == id);

        [WebMethod]
        public string Classify(Work work) => work?.GetType().Name ?? "nothing";

        [WebMethod]
        public Work[] EchoWorks(Work[] works) => works;

        [WebMethod]
        public Deal Renew(Deal deal)
        {
            if (deal is Loan)
                ((Loan)deal).Until = ((Loan)deal).Until.AddYears(1);
            return deal;
        }

        [WebMethod]
        public Page<Work> Browse(int skip, int take) =>
            new Page<Work> { Total = Works().Count, Items = Works().Skip(skip).Take(take).ToList() };

        [WebMethod]
        public Page<int> Ids() => new Page<int> { Total = Works().Count, Items = Works().ConvertAll(work => work.Id) };

        [WebMethod]
        public object EchoObject(object value) => value;

        [WebMethod]
        public object[] Facts() => new object[]
        {
            7, 9007199254740993L, "seven", true, 0.5, new DateTime(2020, 2, 29, 8, 0, 0, DateTimeKind.Utc),
            new byte[] { 7 }, null, Works()[3],
        };

        [WebMethod]
        public int[][] Mirror(int[][] rows) => rows.Select(row => row?.Reverse().ToArray()).ToArray();

        [WebMethod]
        public Batch EchoBatch(Batch batch) => batch;

        [WebMethod]
        public Sizes EchoSizes(Sizes sizes) => sizes;

        [WebMethod]
        public Room Enclose(string name, Room room) => new Room { Name = name, Rooms = new[] { room } };

        // ASP.NET puts a parameter's default in the WSDL, but leaves it to the method to apply it.
        [WebMethod]
        public string Greet([DefaultValue("visitor")] string name) => $"Welcome, {name ?? "visitor"}";

        [WebMethod]
        public string Quote(Print print) => $"{print.Copies} on {print.Paper}";

        [WebMethod]
        public Print Reprint(int copies) => new Print { Copies = copies };

        [WebMethod]
        public void Measure(int id, out double width, out int? depth, out string unit)
        {
            width = id * 1.5;
            depth = id == 4 ? 30 : (int?)null;
            unit = "cm";
        }

        [WebMethod]
        public decimal Sum(decimal[] prices) => prices.Sum();

        [WebMethod]
        public Appraisal EchoAppraisal(Appraisal appraisal) => appraisal;

        [WebMethod]
        public Label EchoLabel(Label label) => label;

        [WebMethod]
        [SoapHeader(nameof(Ticket), Direction = SoapHeaderDirection.InOut)]
        public void Extend(ref Tour tour, string stop)
        {
            tour.Stops = tour.Stops.Append(new Room { Name = stop }).ToArray();
            if (Ticket != null)
                Ticket.Uses++;
        }
    }

    public enum Medium { Oil, Ink, Chalk }

    [XmlInclude(typeof(Painting)), XmlInclude(typeof(Portrait)), XmlInclude(typeof(Sculpture))]
    public class Work
    {
        public int Id;
        public string Title;
    }

    public class Painting : Work
    {
        public Medium Medium;
    }

    public class Portrait : Painting
    {
        public string Sitter;
    }

    public class Sculpture : Work
    {
        public double Kilos;
    }

    [XmlInclude(typeof(Loan)), XmlInclude(typeof(Sale))]
    public abstract class Deal
    {
        public Guid Key;
    }

    public class Loan : Deal
    {
        [XmlElement(DataType = "date")]
        public DateTime Until;
    }

    public class Sale : Deal
    {
        public decimal Price;
    }

    public class Page<T>
    {
        public int Total;
        public List<T> Items;
    }

    public class Batch
    {
        public int?[] Counts;
        public Medium[] Media;
        public Guid[] Keys;
        public DateTime[] Times;
        public byte[][] Scans;
        public string[][] Captions;
    }

    public class Sizes
    {
        public sbyte I8;
        public byte U8;
        public short I16;
        public ushort U16;
        public int I32;
        public uint U32;
        public long I64;
        public ulong U64;
    }

    public class Room
    {
        public string Name;
        public Room Annex;
        public Room[] Rooms;
    }

    public class Print
    {
        [DefaultValue(1)]
        public int Copies = 1;

        [DefaultValue("matte")]
        public string Paper = "matte";
    }

    public class Appraisal
    {
        public string Expert;
        public long? Visits;
        public double? Score;
        public bool? Genuine;
        public DateTime? Seen;
        public decimal? Worth;
        public Guid? Report;
        public Medium? Medium;
    }

    public class Ticket : SoapHeader
    {
        public int Uses;
    }

    public enum Pace
    {
        [XmlEnum("slow")] Slow,
        [XmlEnum("very-fast")] VeryFast,
    }

    public class Pair<K, V>
    {
        public K Key;
        public V Value;
    }

    public class Tour
    {
        [XmlAttribute("day", DataType = "date")]
        public DateTime Day;

        public Pace Pace;

        [XmlArrayItem("Stop")]
        public Room[] Stops;

        [XmlElement("Highlight")]
        public Work[] Highlights;

        public Pair<string, long>[] Counts;
    }

    public class Label
    {
        [XmlAttribute]
        public int Size;

        [XmlAttribute]
        public Medium Medium;

        [XmlText]
        public string Text;
    }
}
