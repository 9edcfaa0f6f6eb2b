// Package facts lets a mounted protocol tell package contract what its callers rely on, beyond the methods' own names
// and types. Neither side imports the other: the protocol serves a [Mount], and contract finds it among the server's
// handlers.
//
// Contract stores each fact's subject and values. Later it hands the stored values to the fact that has that subject
// now, which judges them. So subjects and values are part of the snapshot's format, and their words must never change.
package facts

import (
	"fmt"
	"net/http"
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
	Values []string
	// Compare judges the values that were recorded. It is nil for a fact that never has any.
	Compare func(was []string) Change
	// IsImplied keeps the fact out of the snapshot, since it is empty or follows from others, as the details of an alias
	// follow from those of the current name. It still judges a fact of its subject that was recorded.
	IsImplied bool

	Parts []Fact
	// Resolve is asked about a recorded part whose subject is not among Parts. It returns the fact that stands in for
	// it, as for a name in another case, or else the break. It returns neither if the loss breaks nobody, and nil
	// stands for a function that always does that.
	Resolve func(subject string) (*Fact, Change)
}

// Change is what became of a fact. The zero Change means that callers notice nothing. Equal changes are reported
// together, so the words should name the cause and not the place where it shows.
type Change struct {
	Problem string
	// Mend undoes a break. A change without one is only logged.
	Mend string
}

// Break returns a change that fails the check.
func Break(problem, mend string) Change { return Change{Problem: problem, Mend: mend} }

// OutOfReach words the error with which package relay refuses a name that it used to resolve. The check has better
// mends of its own for a method that was renamed or that shares its name.
func OutOfReach(err error) Change {
	return Break(err.Error(), "keep the method as it was, and give uploads, streams and own replies to a new one")
}

// Fixed returns a fact whose value must stay as it is. noun names the value in the report, as in "the namespace".
func Fixed(subject, noun, value string, mend func(was string) string) Fact {
	return Fact{Subject: subject, Values: []string{value}, Compare: func(was []string) Change {
		if slices.Equal(was, []string{value}) {
			return Change{}
		}
		before := strings.Join(was, " ")
		return Break(fmt.Sprintf("%s was %s and is now %s", noun, before, value), mend(before))
	}}
}
