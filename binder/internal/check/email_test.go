package check

import (
	"math/rand/v2"
	"testing"

	"github.com/go-playground/validator/v10"
)

func TestAPlainEmailIsOneThatValidatorAccepts(t *testing.T) {
	const tries = 50_000
	d, validate, plain := generator{rand.New(rand.NewPCG(1, 3))}, validator.New(), 0
	text := func() (s string) {
		for range d.IntN(4) {
			s += anyOf(d, "a", "Z", "bc", "d", "e", "7", "1", ".", "-", "_", "+", "@", " ", "é", "\n")
		}
		return s
	}
	for range tries {
		if address := text() + "@" + text() + "." + text(); isPlainEmail(address) {
			plain++
			if err := validate.Var(address, "email"); err != nil {
				t.Fatalf("%q passed, but the validator says: %v", address, err)
			}
		}
	}
	if plain < tries/200 || !isPlainEmail("ann.lee+shop@mail.example-1.com") {
		t.Errorf("only %d addresses were recognised", plain)
	}
}
