package grpc_test

import (
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/framework/grpc/grpctest"
	"github.com/structrpc/structrpc/sample/interop/grpc/internal/serve"
)

const postPackage = "post.v1"

// The first release, from which the client is generated.
type (
	Post   struct{}
	Parcel struct {
		Address string  `json:"address"`
		Fax     string  `json:"fax"`
		Grams   int32   `json:"grams"`
		Speed   Speed   `json:"speed"`
		Items   []Item  `json:"items"`
		Payment Payment `json:"payment"`
	}
	Item struct {
		Name  string `json:"name"`
		Count int    `json:"count"`
	}
	Speed   string
	Payment interface{ isPayment() }
	Card    struct {
		Number string `json:"number"`
	}
	Cash struct{}
)

func (Speed) Values() []Speed { return []Speed{"slow", "fast"} }
func (Card) isPayment()       {}
func (Cash) isPayment()       {}

func (Post) Deliver(in Parcel) Parcel       { return in }
func (Post) Quote(grams, zone int) string   { return fmt.Sprintf("%d g to zone %d", grams, zone) }
func (Post) Track(in Parcel) iter.Seq[Item] { return slices.Values(in.Items) }

func firstRelease(srv *framework.Server) error {
	return srv.Register(Post{},
		framework.Types(shape.Union("type", map[string]Payment{"card": Card{}, "cash": Cash{}})),
		framework.Method("Quote", framework.Params("grams", "zone")))
}

// The second release renames the service, a method, fields, a parameter and the Go types. It reorders fields, parameters
// and members, adds one of each and a variant, widens an integer and removes the fax.
type (
	Mail     struct{}
	Shipment struct {
		Payment   Payment   `json:"payment"`
		Insurer   string    `json:"insurer" default:"none" validate:"eq=none"`
		Contents  []Article `json:"contents" alias:"items"`
		Speed     Pace      `json:"speed"`
		Grams     int64     `json:"grams"`
		Recipient string    `json:"recipient" alias:"address"`
	}
	Article struct {
		Count int    `json:"count"`
		Title string `json:"title" alias:"name"`
	}
	Pace    string
	Account struct{}
)

func (Pace) Values() []Pace { return []Pace{"overnight", "fast", "slow"} }
func (Account) isPayment()  {}

// Send looks at its argument, since an echo alone would hide two fields that had swapped their numbers.
func (Mail) Send(in Shipment) (Shipment, error) {
	if in.Recipient != "Ann" || in.Speed != "slow" || in.Payment != (Card{Number: "4242"}) {
		return in, fmt.Errorf("misread: %+v", in)
	}
	return in, nil
}

func (Mail) Quote(unit string, region, grams int) string {
	return fmt.Sprintf("%d %s to zone %d", grams, unit, region)
}

func (Mail) Track(in Shipment) iter.Seq[Article] { return slices.Values(in.Contents) }

func secondRelease(srv *framework.Server) error {
	return srv.Register(Mail{}, framework.Alias("Post"),
		framework.Types(shape.Union("type", map[string]Payment{"account": Account{}, "card": Card{}, "cash": Cash{}})),
		framework.Method("Send", framework.Alias("Deliver")),
		framework.Method("Quote", framework.Params("unit", "region", "grams"),
			framework.ParamAlias("region", "zone"), framework.Default("unit", "g")))
}

// The third release renames the service again, and drops a variant. It adds a string, which must not get the fax's number.
type (
	Courier     struct{ Mail }
	Consignment struct {
		Shipment
		Phone string `json:"phone" validate:"len=0"`
	}
)

func (c Courier) Send(in Consignment) (Consignment, error) {
	_, err := c.Mail.Send(in.Shipment)
	return in, err
}

func thirdRelease(srv *framework.Server) error {
	return srv.Register(Courier{}, framework.Alias("Mail", "Post"), framework.Only("Send", "Quote", "Track"),
		framework.Types(shape.Union("type", map[string]Payment{"account": Account{}, "card": Card{}})),
		framework.Method("Send", framework.Alias("Deliver")),
		framework.Method("Quote", framework.Params("unit", "region", "grams"),
			framework.ParamAlias("region", "zone"), framework.Default("unit", "g")))
}

// release updates the lock file as a user would, and returns the mounted server and the file's text.
func release(t *testing.T, lockFile string, register func(*framework.Server) error) (*framework.Server, string) {
	t.Helper()
	srv := framework.New(framework.H2C())
	serve.Must(t, register(srv))
	t.Setenv("STRUCTRPC_GRPC", "update")
	grpctest.Lock(t, srv, lockFile)
	lock, err := os.ReadFile(lockFile)
	serve.Must(t, err)
	serve.Must(t, grpc.Mount(srv, postPackage, grpc.Numbers(lock)))
	return srv, string(lock)
}

func TestAnOldClientOutlivesChanges(t *testing.T) {
	lockFile := filepath.Join(t.TempDir(), "grpc.lock")
	first, lock := release(t, lockFile, firstRelease)
	client := filepath.Join(t.TempDir(), "oldclient")
	run(t, "go", "build", raceFlag(), "-o", client, generateClient(t, "oldclient", first, postPackage, lock))

	const others = "250 g to zone 3\n2 tea\n1 cup\n"
	wantOutput := func(t *testing.T, srv *framework.Server, fax string) {
		t.Helper()
		want := fmt.Sprintf("Ann, fax %q, 250 g, SPEED_SLOW, 2 tea, card 4242\n", fax) + others
		got := run(t, client, serve.Start(t, srv))
		if got != want {
			t.Errorf("got:\n%swant:\n%s", got, want)
		}
	}
	wantOutput(t, first, "555")
	for i, register := range []func(*framework.Server) error{secondRelease, thirdRelease} {
		t.Run(fmt.Sprint("release ", i+2), func(t *testing.T) {
			srv, lock := release(t, lockFile, register)
			wantOutput(t, srv, "")
			protoc(t, srv, postPackage, lock, "-o", os.DevNull)
		})
	}
}
