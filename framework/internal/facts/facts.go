package facts

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// Mount is a protocol's handler, together with what its callers rely on.
type Mount struct {
	http.Handler
	// Protocol names the protocol to the user, as in "JSON-RPC".
	Protocol string
	// Path is the pattern that is served. It is empty for a protocol that has its own URLs.
	Path string
	// Facts is called for each check, so that services which were registered after the mount count.
	Facts func() Fact
}

// Fact is one thing that callers rely on. While a fact is broken, its parts are not compared.
type Fact struct {
	// Subject tells the fact from its siblings, as in "tool Calc_Add". The root of a mount has none.
	Subject string
	// Method is set if the subject is a name that leads to a method. It must go on leading to that method.
	Method *handler.Method
	// Struct is set if the fact is about the fields of a Go struct. While the check itself reports a lost field of that
	// struct, the fact is not compared, since it would only report the same field again.
	Struct reflect.Type
	// Values are stored in the snapshot.
	Values []string
	// Compare gets the stored values, and says what has changed for callers. It is nil for a fact that never has values.
	Compare func(was []string) Change
	// IsImplied keeps the fact out of the snapshot, because it is empty or follows from others: the details of an alias
	// follow from those of the current name. It is still compared with a stored fact that has its subject.
	IsImplied bool

	Parts []Fact
	// Resolve is called for a stored part whose subject is not among Parts. It returns the fact that replaces that part,
	// as for a name that is now spelt in another case, or else the break. It returns neither if the loss breaks no
	// caller. If Resolve is nil, no lost part is a break.
	Resolve func(subject string) (*Fact, Change)
}

// Change is what became of a fact. The zero Change means that callers notice nothing. Equal changes are reported
// together, so the words should name the cause and not the place where it shows.
type Change struct {
	Problem string
	// Mend says how to undo a break, and is printed after "mend:". A change without one is only logged.
	Mend string
}

// Break returns a change that fails the check.
func Break(problem, fix string) Change { return Change{Problem: problem, Mend: fix} }

// OutOfReach returns the break for a stored name that package relay refuses with err. Its fix suits a method that the
// protocol cannot carry. If the cause is a rename or a shared name, the check substitutes a fix of its own.
func OutOfReach(err error) Change {
	return Break(err.Error(), "keep the method as it was, and give uploads, streams and own replies to a new one")
}

// Fixed returns a fact whose value must stay as it is. noun names the value in the report, as in "the namespace", and
// fix says how to restore the stored value.
func Fixed(subject, noun, value string, fix func(was string) string) Fact {
	compare := func(was []string) Change {
		if slices.Equal(was, []string{value}) {
			return Change{}
		}
		before := strings.Join(was, " ")
		return Break(fmt.Sprintf("%s was %s and is now %s", noun, before, value), fix(before))
	}
	return Fact{Subject: subject, Values: []string{value}, Compare: compare}
}
