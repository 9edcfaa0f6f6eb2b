package soap_test

import (
	"bufio"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// startASPNET serves the C# services with Mono until the test ends, and returns the server's URL.
func startASPNET(t *testing.T) string {
	t.Helper()
	needsMono(t)
	site := t.TempDir()
	must(t, os.CopyFS(site, os.DirFS("testdata/site")))
	must(t, os.Mkdir(filepath.Join(site, "bin"), 0o700))
	program := filepath.Join(site, "bin", "Host.exe")
	run(t, "mcs", "-r:System.Web", "-out:"+program, "testdata/csharp/Host.cs")

	port := freePort(t)
	host := exec.CommandContext(t.Context(), "mono", program, site, port)
	// ASP.NET compiles the services into the temporary folder.
	host.Env = append(environment(), "TMPDIR="+t.TempDir())
	host.Stderr = os.Stderr
	// The host ends when this pipe closes, so it does not outlive a test that crashes.
	_, err := host.StdinPipe()
	must(t, err)
	output, err := host.StdoutPipe()
	must(t, err)
	must(t, host.Start())
	// The test's context has killed the host by then, which is the error that Wait returns.
	t.Cleanup(func() { _ = host.Wait() })

	line, err := bufio.NewReader(output).ReadString('\n')
	if line != "listening\n" {
		t.Fatalf("the ASP.NET host did not start: %q, %v", line, err)
	}
	return "http://127.0.0.1:" + port
}

// freePort is for Mono's listener, which cannot pick a port itself.
func freePort(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}
