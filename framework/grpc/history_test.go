package grpc_test

import (
	"fmt"
	"iter"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc"
)

// Action1 to Action3 are one enum, counted by iota, in three releases.
type (
	Action1 int
	Action2 int
	Action3 int
)

func (Action1) Values() []Action1 { return []Action1{0, 1, 2} }
func (Action2) Values() []Action2 { return []Action2{0, 1} }
func (Action3) Values() []Action3 { return []Action3{0, 1, 2} }
func (a Action1) String() string  { return []string{"Keep", "Archive", "Delete"}[a] }
func (a Action2) String() string  { return []string{"Keep", "Delete"}[a] }
func (a Action3) String() string  { return []string{"Keep", "Delete", "Publish"}[a] }

func TestARemovedMemberNeverBecomesAnother(t *testing.T) {
	first := publishEcho[Action1](t)
	second := publish(t, newEchoServer[Action2](), first.lock)
	for _, later := range []release{second, publish(t, newEchoServer[Action3](), second.lock)} {
		has(t, first.call(t, later, "Twin/Echo", "v: ACTION1_ARCHIVE"), "v must be one of Keep, Delete")
		has(t, first.call(t, later, "Twin/Echo", "v: ACTION1_DELETE"), "ACTION1_DELETE")
	}
}

type (
	Order1 string
	Order2 string
)

func (Order1) Values() []Order1 { return []Order1{"name", "-name"} }
func (Order2) Values() []Order2 { return []Order2{"-name"} }

func TestAMemberKeepsTheSuffixOfItsName(t *testing.T) {
	later := publish(t, newEchoServer[Order2](), publishEcho[Order1](t).lock)
	has(t, postJSON(later, "Twin/Echo", `{"v":"-name"}`), `"ORDER1_NAME_2"`)
	has(t, postJSON(later, "Twin/Echo", `{"v":"ORDER1_NAME"}`), "invalid_argument")
}

type Bank struct{}

func (Bank) Move(from, to string) string     { return from + " to " + to }
func (Bank) Send(to, from string) string     { return from + " to " + to }
func (Bank) Transfer(to, from string) string { return from + " to " + to }

func TestTheFirstNameOutlivesASecondRename(t *testing.T) {
	bank := func(name string, opts ...framework.MethodOption) *framework.Server {
		srv := quiet()
		srv.MustRegister(Bank{}, framework.Only(name), framework.Method(name, opts...))
		return srv
	}
	first := publish(t, bank("Move", framework.Params("from", "to")), "")
	second := publish(t, bank("Send", framework.Params("b", "from"), framework.ParamAlias("b", "to"), framework.Alias("Move")), first.lock)
	third := publish(t, bank("Transfer", framework.Params("c", "from"), framework.ParamAlias("c", "to"), framework.Alias("Move")), second.lock)
	has(t, first.call(t, third, "Bank/Move", `from: "me" to: "you"`), "me to you")
	has(t, third.lock, `2 "c" optional string formerly "to" "b"`)
}

func TestAnotherKindOfResultIsRefused(t *testing.T) {
	mount := func(service any, lock string) (release, string) {
		srv := quiet()
		srv.MustRegister(service, framework.Name("Fixed"))
		if lock == "" {
			return publish(t, srv, ""), ""
		}
		return release{}, fmt.Sprint(grpc.Mount(srv, pkg, grpc.Numbers(lock)))
	}
	for _, change := range [][2]any{
		{Fixed[int]{}, Fixed[Stamp]{}}, {Fixed[Stamp]{}, Fixed[[]Stamp]{}}, {Fixed[Stamp]{}, Fixed[iter.Seq[Stamp]]{}},
	} {
		old, _ := mount(change[0], "")
		_, refusal := mount(change[1], old.lock)
		has(t, refusal, "another kind of result than Fixed.Get had", "a new name with no alias")
	}
}

func TestADefaultIsRefusedEvenByWayOfAPointer(t *testing.T) {
	pointer := publish(t, newEchoServer[struct{ N *int }](), publishEcho[struct{ N int }](t).lock)
	err := grpc.Mount(newEchoServer[struct {
		N int `default:"5"`
	}](), pkg, grpc.Numbers(pointer.lock))
	has(t, fmt.Sprint(err), "has a new default")
}

func TestAMergedFieldArrivesOrIsRefused(t *testing.T) {
	old := publishEcho[struct {
		Home, Work Address
		Desk       Stamp
	}](t)
	now := publish(t, newEchoServer[struct {
		Home Address `alias:"Work,Desk"`
	}](), old.lock)
	has(t, old.call(t, now, "Twin/Echo", `v {work {city: "c"}}`), `"Home":{"city":"c"}`)
	has(t, old.call(t, now, "Twin/Echo", `v {desk {by: "me"}}`), "has another type")
}

// This file stands for those in users' repositories too, and must never be changed.
const lockWithHistory = `version 1
method "Twin" "Echo" Request wrapped Response
method "Twin" "Watch" Request stream wrapped Response
struct Request
  1 removed "w" optional int64 once single formerly "\"x\"" "v"
struct Response
  7 "result" single int64
`

func TestALockWithHistoryStillOpens(t *testing.T) {
	has(t, publish(t, newEchoServer[int](), lockWithHistory).lock,
		`1 "v" optional int64 once single formerly "\"x\"" "w"`, `7 "result"`, `"Watch" Request stream wrapped Response`)
}
