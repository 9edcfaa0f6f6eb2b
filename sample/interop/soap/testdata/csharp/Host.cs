// Serves a folder with ASP.NET, on the loopback address, until its input is closed.
// Usage: mono <folder>/bin/Host.exe <folder> <port>
using System;
using System.IO;
using System.Linq;
using System.Net;
using System.Threading;
using System.Web;
using System.Web.Hosting;

public class Host : MarshalByRefObject
{
    static void Main(string[] args)
    {
        var host = (Host)ApplicationHost.CreateApplicationHost(typeof(Host), "/", args[0]);
        host.Listen($"http://127.0.0.1:{args[1]}/");
        Console.WriteLine("listening");
        Console.In.ReadToEnd();
        Environment.Exit(0);
    }

    public void Listen(string address)
    {
        var listener = new HttpListener();
        listener.Prefixes.Add(address);
        listener.Start();
        new Thread(() => Serve(listener)).Start();
    }

    static void Serve(HttpListener listener)
    {
        while (true)
            HttpRuntime.ProcessRequest(new Exchange(listener.GetContext()));
    }
}

// Exchange hands one request to ASP.NET, and sends the reply once it is whole.
class Exchange : HttpWorkerRequest
{
    readonly HttpListenerRequest request;
    readonly HttpListenerResponse response;
    readonly MemoryStream reply = new MemoryStream();

    public Exchange(HttpListenerContext context)
    {
        request = context.Request;
        response = context.Response;
    }

    public override string GetAppPath() => "/";
    public override string GetAppPathTranslated() => HttpRuntime.AppDomainAppPath;
    public override string MapPath(string path) => Path.Combine(GetAppPathTranslated(), path.TrimStart('/'));

    // In /Depot.asmx/Add the file is /Depot.asmx, and the rest is the path info.
    public override string GetUriPath() => request.Url.AbsolutePath;
    public override string GetFilePath() => GetUriPath().Split(new[] { ".asmx" }, StringSplitOptions.None)[0] + ".asmx";
    public override string GetFilePathTranslated() => MapPath(GetFilePath());
    public override string GetPathInfo() => GetUriPath().Substring(Math.Min(GetFilePath().Length, GetUriPath().Length));

    public override string GetRawUrl() => request.RawUrl;
    public override string GetQueryString() => string.Join("?", request.RawUrl.Split('?').Skip(1));
    public override string GetHttpVerbName() => request.HttpMethod;
    public override string GetHttpVersion() => "HTTP/1.1";
    public override string GetLocalAddress() => request.LocalEndPoint.Address.ToString();
    public override int GetLocalPort() => request.LocalEndPoint.Port;
    public override string GetRemoteAddress() => request.RemoteEndPoint.Address.ToString();
    public override int GetRemotePort() => request.RemoteEndPoint.Port;
    public override string GetKnownRequestHeader(int index) => request.Headers[GetKnownRequestHeaderName(index)];
    public override string GetUnknownRequestHeader(string name) => request.Headers[name];
    public override int ReadEntityBody(byte[] buffer, int size) => request.InputStream.Read(buffer, 0, size);

    public override string[][] GetUnknownRequestHeaders()
    {
        var names = Array.FindAll(request.Headers.AllKeys, name => GetKnownRequestHeaderIndex(name) < 0);
        return Array.ConvertAll(names, name => new[] { name, request.Headers[name] });
    }

    public override void SendStatus(int code, string description) => response.StatusCode = code;

    public override void SendKnownResponseHeader(int index, string value) =>
        SendUnknownResponseHeader(GetKnownResponseHeaderName(index), value);

    public override void SendUnknownResponseHeader(string name, string value)
    {
        // The listener frames the body itself.
        if (name != "Content-Length" && name != "Transfer-Encoding")
            response.Headers[name] = value;
    }

    public override void SendResponseFromMemory(byte[] data, int length) => reply.Write(data, 0, length);

    public override void SendResponseFromFile(string name, long offset, long length)
    {
        throw new NotSupportedException("static files are not served");
    }

    public override void SendResponseFromFile(IntPtr handle, long offset, long length)
    {
        throw new NotSupportedException("static files are not served");
    }

    public override void FlushResponse(bool isFinal)
    {
    }

    public override void EndOfRequest()
    {
        response.KeepAlive = false;
        response.Close(reply.ToArray(), true);
    }
}
