//go:build unix

package redisstore_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"

	"github.com/structrpc/structrpc/sample/testkit"
)

// waitTimeout bounds the wait for something that must happen.
const waitTimeout = 30 * time.Second

func TestMain(m *testing.M) {
	logging.Disable()
	testkit.Main(m)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(waitTimeout); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting until %s", what)
		}
	}
}

// server is a redis-server that one test has to itself.
type server struct {
	t *testing.T
	// addr is a Unix socket, or a port on loopback.
	addr, config string
	process      *exec.Cmd
}

// newServer does not start the server. Each setting is a line of its configuration.
func newServer(t *testing.T, settings ...string) *server {
	t.Helper()
	testkit.Tool(t, "Redis", "redis-server", "--version")
	dir, err := os.MkdirTemp("", "redis") // the path of t.TempDir can be too long for a socket
	if err != nil {
		t.Fatal(err)
	}
	s := &server{t: t, addr: filepath.Join(dir, "socket"), config: filepath.Join(dir, "config")}
	t.Cleanup(func() {
		s.kill()
		_ = os.RemoveAll(dir)
	})
	settings = append([]string{"port 0", "bind 127.0.0.1", fmt.Sprintf("unixsocket %q\ndir %q", s.addr, dir)}, settings...)
	if err := os.WriteFile(s.config, []byte(strings.Join(settings, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return s
}

func startServer(t *testing.T, settings ...string) *server {
	t.Helper()
	return newServer(t, settings...).start()
}

func newTCPServer(t *testing.T, settings ...string) *server {
	t.Helper()
	port := freePort(t)
	s := newServer(t, append(settings, "port "+port)...)
	s.addr = "127.0.0.1:" + port
	return s
}

var portsTried atomic.Int64

// freePort never repeats itself, and stays below the ports that the kernel hands out, one of which another program
// could get before Redis has bound it.
func freePort(t *testing.T) string {
	t.Helper()
	for range 100 {
		port := strconv.Itoa(20000 + (os.Getpid()*100+int(portsTried.Add(1)))%12000)
		if listener, err := net.Listen("tcp", "127.0.0.1:"+port); err == nil {
			_ = listener.Close()
			return port
		}
	}
	t.Fatal("found no free port")
	return ""
}

func (s *server) url() string {
	if filepath.IsAbs(s.addr) {
		return "unix://" + s.addr
	}
	return "redis://" + s.addr
}

func (s *server) port() string { return strings.TrimPrefix(s.addr, "127.0.0.1:") }

func (s *server) start(flags ...string) *server {
	s.t.Helper()
	process := exec.Command("redis-server", append([]string{s.config}, flags...)...)
	output := new(strings.Builder)
	process.Stdout, process.Stderr = output, output
	defer func() {
		if s.t.Failed() {
			s.kill()
			s.t.Log(output)
		}
	}()
	if err := process.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.process = process
	eventually(s.t, "Redis answers", func() bool {
		_, err := s.try("ping")
		return err == nil || redis.IsAuthError(err)
	})
	return s
}

func (s *server) kill() {
	if s.process != nil {
		_ = s.process.Process.Kill()
		_ = s.process.Wait()
		s.process = nil
	}
}

func (s *server) signal(signal syscall.Signal) {
	s.t.Helper()
	if err := s.process.Process.Signal(signal); err != nil {
		s.t.Fatal(err)
	}
}

// freeze returns once the server has stopped. The kernel still accepts connections for it.
func (s *server) freeze() {
	s.t.Helper()
	s.signal(syscall.SIGSTOP)
	for {
		_, err := syscall.Wait4(s.process.Process.Pid, nil, syscall.WUNTRACED, nil)
		if err == nil {
			return
		} else if !errors.Is(err, syscall.EINTR) {
			s.t.Fatal(err)
		}
	}
}

func (s *server) thaw() { s.signal(syscall.SIGCONT) }

// try uses the server's own socket, which no other program can have taken.
func (s *server) try(args ...any) (string, error) {
	socket := filepath.Join(filepath.Dir(s.config), "socket")
	client := redis.NewClient(&redis.Options{Addr: socket, Protocol: 2, MaxRetries: -1, DialerRetries: 1})
	defer client.Close()
	reply, err := client.Do(context.Background(), args...).Result()
	return fmt.Sprint(reply), err
}

func (s *server) do(args ...any) string {
	s.t.Helper()
	reply, err := s.try(args...)
	if err != nil {
		s.t.Fatalf("%v: %v", args, err)
	}
	return reply
}

func (s *server) keys(pattern string) []string {
	s.t.Helper()
	return strings.Fields(strings.Trim(s.do("keys", pattern), "[]"))
}

func (s *server) await(text string, args ...any) {
	s.t.Helper()
	eventually(s.t, fmt.Sprint(args, " says ", text), func() bool { return strings.Contains(s.do(args...), text) })
}

// startCluster returns two masters, each with half of the slots.
func startCluster(t *testing.T) []*server {
	t.Helper()
	var nodes []*server
	var busPort string
	for half := range 2 {
		earlierBusPort := busPort
		busPort = freePort(t)
		node := newTCPServer(t, "cluster-enabled yes", "cluster-port "+busPort).start()
		node.do("cluster", "addslotsrange", half*8192, half*8192+8191)
		if half > 0 {
			node.do("cluster", "meet", "127.0.0.1", nodes[0].port(), earlierBusPort)
		}
		nodes = append(nodes, node)
	}
	for _, node := range nodes {
		node.await("cluster_state:ok", "cluster", "info")
	}
	return nodes
}
