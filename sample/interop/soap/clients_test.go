package soap_test

import (
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/sample/testkit"
)

type soapVersion struct {
	number, namespace string
	// protocol is the version's name for Mono's wsdl.
	protocol string
}

func soapVersions() []soapVersion {
	return []soapVersion{
		{"1.1", "http://schemas.xmlsoap.org/soap/envelope/", "Soap"},
		{"1.2", "http://www.w3.org/2003/05/soap-envelope", "Soap12"},
	}
}

// A client prepares the program that calls a service, from a WSDL's file or URL. It returns the command, to which an
// address may be added that overrides the WSDL's. The program fails at the first value that is wrong.
type client func(t *testing.T, service, wsdl string, version soapVersion) []string

func TestZeep(t *testing.T) {
	testkit.Tool(t, "python3-zeep", python, "-c", "import zeep")
	testClient(t, script(python, "testdata/zeep", ".py"))
}

func TestPHP(t *testing.T) {
	testkit.Tool(t, "php-cli, php-soap and php-xml", "php", "--ri", "soap")
	testClient(t, script("php", "testdata/php", ".php"))
}

func TestNodeSoap(t *testing.T) {
	needsNode(t)
	testClient(t, script("node", "testdata/node", ".mjs"))
}

func TestCSharp(t *testing.T) {
	testClient(t, func(t *testing.T, service, wsdl string, version soapVersion) []string {
		return []string{"mono", compileWithProxy(t, strings.ToLower(service)+".cs", wsdl, version.protocol)}
	})
}

// Our WSDL has no ports for forms, so these proxies come from ASP.NET's alone.
func TestCSharpForms(t *testing.T) {
	aspnet := startASPNET(t)
	twins := httptest.NewServer(newTwins(t))
	defer twins.Close()
	wsdl := save(t, get(t, aspnet+"/forms/Depot.asmx?WSDL"))
	for _, protocol := range []string{"HttpPost", "HttpGet"} {
		t.Run(protocol, func(t *testing.T) {
			program := compileWithProxy(t, "forms.cs", wsdl, protocol)
			t.Run("ASP.NET", func(t *testing.T) { run(t, "mono", program) })
			t.Run("twin", func(t *testing.T) { run(t, "mono", program, twins.URL+"/Depot.asmx") })
		})
	}
}

// script is a client that reads the WSDL as it runs.
func script(interpreter, folder, extension string) client {
	return func(_ *testing.T, service, wsdl string, version soapVersion) []string {
		return []string{interpreter, filepath.Join(folder, strings.ToLower(service)+extension), wsdl, version.number}
	}
}

// compileWithProxy generates a proxy, compiles a C# program with it, and returns the program's path.
func compileWithProxy(t *testing.T, source, wsdl, protocol string) string {
	t.Helper()
	folder := t.TempDir()
	proxy := filepath.Join(folder, "Proxy.cs")
	program := filepath.Join(folder, "Program.exe")
	run(t, "wsdl", "-protocol:"+protocol, "-out:"+proxy, wsdl)
	run(t, "mcs", "-r:System.Web.Services", "-r:System.EnterpriseServices", "-out:"+program,
		proxy, "testdata/csharp/Checks.cs", "testdata/csharp/"+source)
	return program
}

func save(t *testing.T, wsdl string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "service.wsdl")
	must(t, os.WriteFile(file, []byte(wsdl), 0o600))
	return file
}

func testClient(t *testing.T, prepare client) {
	t.Parallel()
	aspnet := startASPNET(t)
	for _, service := range services() {
		for _, version := range soapVersions() {
			s := scenario{prepare, aspnet, service, version}
			t.Run(service+"/"+version.number, s.run)
		}
	}
}

// scenario is one client that calls one service in one SOAP version.
type scenario struct {
	prepare client
	aspnet  string
	service string
	version soapVersion
}

func (s scenario) run(t *testing.T) {
	path := "/" + s.service + ".asmx"
	theirWSDL := get(t, s.aspnet+path+"?WSDL")
	oldCaller := s.prepare(t, s.service, save(t, theirWSDL), s.version)

	t.Run("ASP.NET", func(t *testing.T) {
		runCommand(t, oldCaller, s.aspnet+path)
	})
	t.Run("twin from the WSDL of ASP.NET", func(t *testing.T) {
		twin := startMirror(t, s.aspnet)
		runCommand(t, oldCaller, twin.url+path)
		twin.wantAllCalled(theirWSDL, s.version)
	})
	t.Run("twin from its own WSDL", func(t *testing.T) {
		twin := startMirror(t, s.aspnet)
		runCommand(t, s.prepare(t, s.service, twin.url+path+"?WSDL", s.version))
		twin.wantAllCalled(theirWSDL, s.version)
	})
	if s.service != "Depot" || capturedFolder() == "" {
		return
	}
	t.Run("twin from the captured WSDL", func(t *testing.T) {
		twin := startMirror(t, s.aspnet)
		captured := filepath.Join(capturedFolder(), "Depot.wsdl")
		runCommand(t, s.prepare(t, s.service, captured, s.version), twin.url+path)
		twin.wantAllCalled(theirWSDL, s.version)
	})
}

func runCommand(t *testing.T, command []string, more ...string) {
	t.Helper()
	run(t, command[0], slices.Concat(command[1:], more)...)
}
