// Calls Depot through a generated HttpPost or HttpGet proxy, which sends text and reads plain XML.
using System.Linq;
using System.Net;
using System.Web.Services.Protocols;
using static Checks;

static class Program
{
    static void Main(string[] args)
    {
        var depot = Connect<Depot>(args);
        Check(depot.Add("40", "2"), "42");
        Check(depot.Echo("<&> 100%"), "<&> 100%");
        // The proxy spells this %u6771%u4EAC. In a URL it escapes that again, and ASP.NET cannot read it either.
        if ((object)depot is HttpPostClientProtocol)
            Check(depot.Echo("東京"), "東京");
        Check(depot.Scalars("True", "9007199254740993", "0.1", "1.5"), "true 9007199254740993 0.1 1.5");
        Check(depot.Divide("1", "0"), "Infinity");
        Check(depot.Divide("0", "0"), "NaN");
        Check(depot.Half("3"), "1.5");
        Check(depot.EchoDecimal("1,234.50"), "1234.50");
        Check(depot.EchoDecimal("0.0000001"), "0.0000001");
        Check(depot.EchoDate("3/10/2009 1:05:00 PM").ToString("s"), "2009-03-10T13:05:00");
        Check(depot.Next("Open"), "Packed");
        Check(depot.Reverse(new[] { "1", "2", "255" }), "[255 2 1]");
        Check(depot.Reverse(new[] { "12" }), "[12]");
        Check(depot.Sort(new[] { "b", "[1]", "" }), "[ [1] b]");
        // The twin's Version answers GET alone, so that its script calls it by GET. That bars a form too.
        if ((object)depot is HttpGetClientProtocol)
            Check(depot.Version(), "1.0");
        Check(depot.Find("Bo"), "found Bo");
        depot.Ping();

        var order = depot.GetOrder("7");
        Check(new object[] { order.Key, order.Shipped, order.Total }, "[0f8fad5b-d9cb-469f-a165-70867728950e null 25.50]");
        Check(order.Tags, "[gift null ]");
        Check(depot.GetOrder("0"), "null");
        Check(depot.GetOrder("-1").Lines, "null");
        Check(depot.ListOrders("2").Select(each => each.Id), "[1 2]");
        Check(depot.GetParcel("P1"), "Parcel(Due=2009-03-12T00:00:00.0000000 Floor=0 FloorSpecified=False " +
            "Note=[fragile upright] Stops=[Oslo Bergen] Value=Money(Value=9.90 currency=EUR) code=P1 weightkg=1.5)");

        var failed = Thrown<WebException>(() => depot.Fail("boom"));
        Check(((HttpWebResponse)failed.Response).StatusCode, "InternalServerError");
    }
}
