package skim_test

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/binder/internal/skim"
)

// randomValue returns a value and its depth. Its strings are full of what could pass for structure.
func randomValue(random *rand.Rand, room int) (any, int) {
	text := func() (s string) {
		for range random.IntN(12) {
			s += string(`"\{}[],:a;=`[random.IntN(11)])
		}
		return s
	}
	if room == 0 || random.IntN(4) == 0 {
		return text(), 0
	}
	items, members, depth := []any{}, map[string]any{}, 0
	for i := range random.IntN(3) {
		item, below := randomValue(random, room-1)
		items, members[text()+strings.Repeat("x", i)], depth = append(items, item), item, max(depth, below)
	}
	if random.IntN(2) == 0 {
		return items, depth + 1
	}
	return members, depth + 1
}

func TestDepthIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		value, depth := randomValue(random, 8)
		data, _ := json.Marshal(value)
		if skim.IsDeeperThan(data, depth) || depth > 0 && !skim.IsDeeperThan(data, depth-1) {
			t.Fatalf("%s is not %d deep", data, depth)
		}
	}
}

func TestDisguisedNames(t *testing.T) {
	for text, want := range map[string]bool{
		`{"\u0061":1}`: true, `{"a":"\u00e9","\u00e9\u212A" :1}`: true, `{"ſ":1}`: true, `{"a":"İ\"","İ":1}`: true,
		`{"a":"\u0061"}`: false, `{"\u00e9":"ſ"}`: false, `["İ\":"]`: false, `"\u`: false,
	} {
		if skim.HasDisguisedName([]byte(text)) != want {
			t.Errorf("%s: want %t", text, want)
		}
	}
}

func TestMentions(t *testing.T) {
	var names skim.Names
	qty, id := names.Add("qty"), names.Add("user_ID")
	got := names.AppendMentions(nil, []byte(`{"QTY" : null,"aqty":"qty","b":{"User_id":1}}`))
	want := []skim.Mention{{Start: 2, End: 5, Name: int32(qty), IsNull: true}, {Start: 33, End: 40, Name: int32(id)}}
	if !slices.Equal(got, want) || names.Add("Qty") != qty {
		t.Errorf("got %v", got)
	}
}
