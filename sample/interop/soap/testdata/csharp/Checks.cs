// What the C# programs share. Each is compiled with a proxy from Mono's wsdl, and may take an address that overrides
// the WSDL's.
using System;
using System.Collections;
using System.Globalization;
using System.Linq;
using System.Web.Services.Protocols;

static class Checks
{
    public static T Connect<T>(string[] args) where T : WebClientProtocol, new()
    {
        var proxy = new T();
        if (args.Length > 0)
            proxy.Url = args[0];
        return proxy;
    }

    // Check compares values as Show spells them, so a decimal's scale and a DateTime's kind count.
    public static void Check(object got, string want)
    {
        if (Show(got) != want)
            throw new Exception($"got {Show(got)}, want {want}");
    }

    public static void CheckSame(object got, object want) => Check(got, Show(want));

    // Show spells a value with all that it holds: "[1 null]", or "Line(Price=5.50 Qty=1 Sku=B2)".
    static string Show(object value)
    {
        if (value == null)
            return "null";
        if (value is DateTime)
            return ((DateTime)value).ToString("o");
        if (value is string || value is ValueType)
            return Convert.ToString(value, CultureInfo.InvariantCulture);
        if (value is IEnumerable)
            return "[" + string.Join(" ", ((IEnumerable)value).Cast<object>().Select(Show)) + "]";
        var properties = value.GetType().GetProperties().OrderBy(property => property.Name, StringComparer.Ordinal);
        var members = properties.Select(property => property.Name + "=" + Show(property.GetValue(value)));
        return value.GetType().Name + "(" + string.Join(" ", members) + ")";
    }

    public static T Thrown<T>(Action call) where T : Exception
    {
        try
        {
            call();
        }
        catch (T error)
        {
            return error;
        }
        throw new Exception($"got a result, want a {typeof(T).Name}");
    }
}
