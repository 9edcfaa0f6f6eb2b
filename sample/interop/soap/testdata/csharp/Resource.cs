// Prints a resource of System.Web.Extensions, such as MicrosoftAjax.js.
using System;
using System.Web.UI;

static class Program
{
    static void Main(string[] args)
    {
        using (var output = Console.OpenStandardOutput())
            typeof(ScriptManager).Assembly.GetManifestResourceStream(args[0]).CopyTo(output);
    }
}
