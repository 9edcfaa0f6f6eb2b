package contract_test

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
)

type isoDay struct{ at time.Time }

func (d isoDay) MarshalText() ([]byte, error) { return []byte(d.at.Format(time.DateOnly)), nil }

func (d *isoDay) UnmarshalText(text []byte) (err error) {
	d.at, err = time.Parse(time.DateOnly, string(text))
	return err
}

func TestChangesWithinTypesThatReadThemselves(t *testing.T) {
	type home struct {
		Zip int `default:"7"`
	}
	type renamed struct {
		B int `alias:"A" validate:"required"`
	}
	type named struct {
		A int `validate:"required"`
	}
	for _, pair := range [][2]variant{
		{variantOf[*home](), variantOf[nullable[home]]()},
		{variantOf[nullable[named]](), variantOf[nullable[renamed]]()},
		{variantOf[isoDay](), variantOf[netip.Addr]()},
	} {
		var servers []*framework.Server
		for _, v := range pair {
			srv, err := v.serve()
			if err != nil {
				t.Fatal(err)
			}
			servers = append(servers, srv)
		}
		if check(t, "", servers[1], recorded(t, servers[0])).failure == "" {
			t.Errorf("the check passes from %s to %s", pair[0].name, pair[1].name)
		}
	}
}

func TestALowerMaxBoundBytesIsABreak(t *testing.T) {
	usual, _ := variantOf[int]().serve()
	bounded, _ := variantOf[int]().serve(framework.MaxBoundBytes(1 << 20))
	check(t, "", usual, recorded(t, bounded)).passes()
	if got := check(t, "", bounded, recorded(t, usual)).failure; !strings.Contains(got, "MaxBoundBytes fell") {
		t.Errorf("got %q", got)
	}
}

func TestFormats(t *testing.T) {
	as := func(format string) framework.MethodOption {
		return framework.Types(shape.WireType[isoDay, string](format))
	}
	request := recorded(t, plain[isoDay](as("date")))
	check(t, "", plain[isoDay](as("date")), request).passes()
	check(t, "", plain[isoDay](as("uuid")), request).fails("does not take all its values")

	result := recorded(t, serve(giver[isoDay]{}, as("date")))
	check(t, "", serve(giver[isoDay]{}, as("date")), result).passes()
	check(t, "", serve(giver[isoDay]{}, as("uuid")), result).fails("S.Do result: its type was")
}
