//go:build linux

package main

import (
	"context"
	"database/sql"
	_ "embed" // nginx's configuration
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"text/template"

	"github.com/structrpc/structrpc/sample/internal/rig"
)

//go:embed nginx.conf
var nginxConfig string

// cluster is two replicas behind nginx, on PostgreSQL and Redis.
type cluster struct {
	*rig.Rig
	postgres, redis, nginx *rig.Process
	replicas               []*rig.Process

	db                    *sql.DB
	databaseURL, redisURL string
	replicaAddresses      []string
	url                   string
}

func startCluster(ctx context.Context, r *rig.Rig) (*cluster, error) {
	c := &cluster{Rig: r}
	parts := []func(context.Context, string) error{c.startPostgres, c.startRedis, c.startReplica, c.startReplica, c.startNginx}
	for _, start := range parts {
		address, err := r.FreeAddress()
		if err == nil {
			err = start(ctx, address)
		}
		if err != nil {
			return nil, err
		}
	}
	return c, nil
}

// program finds an executable, also where Debian puts those of servers.
func program(name string) (string, error) {
	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	for _, pattern := range []string{"/usr/sbin/", "/usr/lib/postgresql/*/bin/"} {
		if found, _ := filepath.Glob(pattern + name); len(found) > 0 {
			return found[len(found)-1], nil
		}
	}
	return "", fmt.Errorf("%s is missing: apt-get install postgresql redis-server nginx-light", name)
}

func (c *cluster) startPostgres(ctx context.Context, address string) error {
	data := filepath.Join(c.Dir, "postgres")
	server, missing := program("postgres")
	owner, err := c.makeDatabaseFolder(data)
	if err := errors.Join(missing, err); err != nil {
		return err
	}
	initdb := exec.CommandContext(ctx, filepath.Join(filepath.Dir(server), "initdb"), //nolint:gosec // our own arguments
		"-D", data, "-A", "trust", "-U", "postgres", "-E", "UTF8", "--no-sync")
	initdb.Dir, initdb.SysProcAttr = data, &syscall.SysProcAttr{Credential: owner}
	if output, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w: %s", err, output)
	}
	c.databaseURL = "postgres://postgres@" + address + "/postgres?sslmode=disable"
	c.db, err = sql.Open("pgx", c.databaseURL)
	if err != nil {
		return err
	}
	c.db.SetMaxIdleConns(0) // none would survive a restart
	host, port, _ := net.SplitHostPort(address)
	c.postgres = &rig.Process{
		Name: "postgres", Command: []string{server, "-D", data, "-h", host, "-p", port, "-k", ""},
		Ready: c.db.PingContext, User: owner,
		KillSignal: syscall.SIGQUIT, // no checkpoint: the next start recovers from the log
	}
	return c.Start(ctx, c.postgres)
}

// makeDatabaseFolder returns whom PostgreSQL must run as, which is never root.
func (c *cluster) makeDatabaseFolder(data string) (*syscall.Credential, error) {
	if err := os.Mkdir(data, 0o700); err != nil || os.Geteuid() != 0 {
		return nil, err
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		return nil, err
	}
	uid, badUID := strconv.ParseUint(account.Uid, 10, 31)
	gid, badGID := strconv.ParseUint(account.Gid, 10, 31)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)},
		errors.Join(badUID, badGID, os.Chown(data, int(uid), int(gid)), os.Chmod(c.Dir, 0o711)) //nolint:gosec // it must reach its folder
}

func (c *cluster) startRedis(ctx context.Context, address string) error {
	server, err := program("redis-server")
	if err != nil {
		return err
	}
	host, port, _ := net.SplitHostPort(address)
	c.redisURL = "redis://" + address
	c.redis = &rig.Process{
		Name: "redis", Command: []string{server, "--bind", host, "--port", port, "--save", ""},
		Ready: func(ctx context.Context) error {
			conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
			if err != nil {
				return err
			}
			return conn.Close()
		},
	}
	return c.Start(ctx, c.redis)
}

func (c *cluster) startReplica(ctx context.Context, address string) error {
	replica := &rig.Process{
		Name:    fmt.Sprint("replica", len(c.replicas)+1),
		Command: []string{c.Sample, "-addr", address, "-db", c.databaseURL, "-redis", c.redisURL},
		Ready:   rig.Answers("http://" + address + "/readyz"),
	}
	c.replicas, c.replicaAddresses = append(c.replicas, replica), append(c.replicaAddresses, address)
	return c.Start(ctx, replica)
}

func (c *cluster) startNginx(ctx context.Context, address string) error {
	server, missing := program("nginx")
	var config strings.Builder
	err := template.Must(template.New("").Parse(nginxConfig)).Execute(&config, struct {
		Listen   string
		Replicas []string
	}{address, c.replicaAddresses})
	if err := errors.Join(missing, err, os.WriteFile(filepath.Join(c.Dir, "nginx.conf"), []byte(config.String()), 0o600)); err != nil {
		return err
	}
	c.url = "http://" + address
	c.nginx = &rig.Process{
		Name: "nginx", Command: []string{server, "-p", c.Dir, "-c", "nginx.conf", "-e", "stderr"},
		Ready: rig.Answers(c.url + "/readyz"),
	}
	return c.Start(ctx, c.nginx)
}
