// Calls every operation of Gallery through a generated SOAP proxy.
using System;
using System.Linq;
using static Checks;

static class Program
{
    static readonly Guid Key = new Guid("6f1c2a9e-03b4-4d57-8e60-7a8b9c0d1e2f");
    static readonly DateTime LeapDay = new DateTime(2020, 2, 29, 8, 0, 0, DateTimeKind.Utc);

    static void Main(string[] args)
    {
        var gallery = Connect<ArtCollection>(args);
        Subclasses(gallery);
        Objects(gallery);
        Arrays(gallery);
        Classes(gallery);
        Defaults(gallery);
        Nullables(gallery);
        InAndOut(gallery);
    }

    static void Subclasses(ArtCollection gallery)
    {
        var works = Enumerable.Range(1, 5).Select(gallery.GetWork).ToArray();
        Check(works, "[Work(Id=1 Title=Sketch) Painting(Id=2 Medium=Ink Title=Harbour) " +
            "Portrait(Id=3 Medium=Oil Sitter=Ada Byron Title=Ada) Sculpture(Id=4 Kilos=12.5 Title=Heron) null]");
        Check(works.Select(gallery.Classify), "[Work Painting Portrait Sculpture nothing]");
        CheckSame(gallery.EchoWorks(works), works);
        var loan = new Loan { Key = Key, Until = new DateTime(2030, 5, 1) };
        Check(gallery.Renew(loan), $"Loan(Key={Key} Until=2031-05-01T00:00:00.0000000)");
        Check(gallery.Renew(new Sale { Key = Key, Price = 1e-7m }), $"Sale(Key={Key} Price=0.0000001)");
    }

    static void Objects(ArtCollection gallery)
    {
        var facts = gallery.Facts();
        Check(facts, "[7 9007199254740993 seven True 0.5 2020-02-29T08:00:00.0000000Z [7] null " +
            "Sculpture(Id=4 Kilos=12.5 Title=Heron)]");
        Check(facts.Select(fact => fact?.GetType().Name), "[Int32 Int64 String Boolean Double DateTime Byte[] null Sculpture]");
        foreach (var value in facts.Concat(new object[] { 5L, 2.0, 1.5f, 25.50m, (short)3, "" }))
        {
            var echoed = gallery.EchoObject(value);
            CheckSame(echoed, value);
            CheckSame(echoed?.GetType().Name, value?.GetType().Name);
        }
    }

    static void Arrays(ArtCollection gallery)
    {
        Check(gallery.Mirror(new[] { new[] { 1, 2, 3 }, new int[0], null }), "[[3 2 1] [] null]");
        var batch = new Batch
        {
            Counts = new int?[] { 1, null, 0 },
            Media = new[] { Medium.Chalk, Medium.Oil },
            Keys = new[] { Key, Guid.Empty },
            Times = new[] { LeapDay, DateTime.MinValue },
            Scans = new[] { new byte[] { 1, 255 }, new byte[0], null },
            Captions = new[] { new[] { "a", null, "" }, new string[0], null },
        };
        CheckSame(gallery.EchoBatch(batch), batch);
        CheckSame(gallery.EchoBatch(new Batch()), new Batch());
        Check(gallery.Sum(new[] { 0.1m, 0.2m, 1e20m }), "100000000000000000000.3");
    }

    static void Classes(ArtCollection gallery)
    {
        Check(gallery.Browse(3, 1), "PageOfWork(Items=[Sculpture(Id=4 Kilos=12.5 Title=Heron)] Total=4)");
        Check(gallery.Browse(0, 0), "PageOfWork(Items=[] Total=4)");
        Check(gallery.Ids(), "PageOfInt32(Items=[1 2 3 4] Total=4)");
        var sizes = new Sizes
        {
            I8 = sbyte.MinValue, U8 = byte.MaxValue, I16 = short.MinValue, U16 = ushort.MaxValue,
            I32 = int.MinValue, U32 = uint.MaxValue, I64 = long.MinValue, U64 = ulong.MaxValue,
        };
        CheckSame(gallery.EchoSizes(sizes), sizes);
        var hall = new Room { Name = "hall", Annex = new Room { Rooms = new Room[] { null, new Room() } } };
        CheckSame(gallery.Enclose("wing", hall), new Room { Name = "wing", Rooms = new[] { hall } });
        var label = new Label { Size = 0, Medium = Medium.Ink, Value = "a & b" };
        CheckSame(gallery.EchoLabel(label), label);
    }

    // The proxy leaves out a value that equals the WSDL's default.
    static void Defaults(ArtCollection gallery)
    {
        Check(gallery.Greet("visitor"), "Welcome, visitor");
        Check(gallery.Greet(""), "Welcome, ");
        Check(gallery.Quote(new Print()), "1 on matte");
        Check(gallery.Quote(new Print { Copies = 0, Paper = "" }), "0 on ");
        Check(gallery.Reprint(1), "Print(Copies=1 Paper=matte)");
        Check(gallery.Reprint(0), "Print(Copies=0 Paper=matte)");
    }

    static void Nullables(ArtCollection gallery)
    {
        var appraisal = new Appraisal
        {
            Expert = "Eve", Visits = 0, Score = 0, Genuine = false, Seen = LeapDay, Worth = 0m, Report = Guid.Empty,
            Medium = Medium.Oil,
        };
        CheckSame(gallery.EchoAppraisal(appraisal), appraisal);
        CheckSame(gallery.EchoAppraisal(new Appraisal()), new Appraisal());
    }

    static void InAndOut(ArtCollection gallery)
    {
        var tour = new Tour { Pace = Pace.veryfast, Stops = new Room[0], Highlight = new Work[] { new Painting() } };
        tour.Counts = new[] { new PairOfStringInt64 { Key = "seen", Value = 9 } };
        gallery.TicketValue = new Ticket { Uses = 1 };
        gallery.Extend(ref tour, "roof");
        Check(tour, "Tour(Counts=[PairOfStringInt64(Key=seen Value=9)] Highlight=[Painting(Id=0 Medium=Oil Title=null)] " +
            "Pace=veryfast Stops=[Room(Annex=null Name=roof Rooms=null)] day=0001-01-01T00:00:00.0000000)");
        Check(gallery.TicketValue.Uses, "2");

        // The proxy makes a void method's first out parameter its result.
        int? depth;
        string unit;
        Check(new object[] { gallery.Measure(4, out depth, out unit), depth, unit }, "[6 30 cm]");
        Check(new object[] { gallery.Measure(1, out depth, out unit), depth, unit }, "[1.5 null cm]");
    }
}
