// Package accept reads the Accept and Accept-Encoding headers of RFC 9110. [Rank] says how much a caller wants a media type,
// and [Gzip] whether it takes a compressed reply. Both take all of a header's lines, and parse them in place.
package accept

import (
	"iter"
	"strconv"
	"strings"
)

// Preference is how much a caller wants a media type.
type Preference struct {
	quality     float64
	specificity int
}

// How exactly a media range names a type. Zero means that it does not cover the type.
const (
	anyType    = iota + 1 // */*
	anySubtype            // text/*
	exactType             // text/csv
)

// Beats compares by quality, then by how exactly the caller named the type.
func (p Preference) Beats(other Preference) bool {
	if p.quality != other.quality {
		return p.quality > other.quality
	}
	return p.quality > 0 && p.specificity > other.specificity
}

// IsExplicit reports whether the caller asked for the type by its name.
func (p Preference) IsExplicit() bool { return p.specificity == exactType && p.quality > 0 }

// Rank returns the preference of the most specific range in an Accept header that covers the media type. Of two
// ranges for one type it takes that without parameters, since the other, such as "text/html;level=1", asks for a variant.
func Rank(header []string, mediaType string) (best Preference) {
	isVariant := false
	for it := range items(header) {
		specificity := specificityOf(it.name, mediaType)
		replacesVariant := specificity == best.specificity && isVariant && !it.hasParams
		if specificity > best.specificity || replacesVariant {
			best = Preference{quality: it.quality, specificity: specificity}
			isVariant = it.hasParams
		}
	}
	return best
}

// specificityOf returns 0 if the range does not cover the media type.
func specificityOf(mediaRange, mediaType string) int {
	family := mediaType[:strings.IndexByte(mediaType, '/')+1] // such as "text/"
	stem, isRange := strings.CutSuffix(mediaRange, "*")
	switch {
	case strings.EqualFold(mediaRange, mediaType):
		return exactType
	case isRange && strings.EqualFold(stem, family):
		return anySubtype
	case mediaRange == "*/*":
		return anyType
	}
	return 0
}

// MinGzipBytes is the size from which a reply is compressed.
const MinGzipBytes = 1 << 10

// Gzip reports whether an Accept-Encoding header allows gzip, and ranks it no lower than identity.
func Gzip(header []string) bool {
	gzip := codingQuality(header, "gzip", "x-gzip")
	return gzip > 0 && (gzip == 1 || gzip >= codingQuality(header, "identity"))
}

// codingQuality returns the weight of the coding with one of the given names, else that of "*", else 0.
func codingQuality(header []string, names ...string) (quality float64) {
	for it := range items(header) {
		for _, name := range names {
			if strings.EqualFold(it.name, name) {
				return it.quality
			}
		}
		if it.name == "*" {
			quality = it.quality
		}
	}
	return quality
}

// Lists reports whether a header that is a list, such as Vary, has an item of the given name.
func Lists(header []string, name string) bool {
	for it := range items(header) {
		if strings.EqualFold(it.name, name) {
			return true
		}
	}
	return false
}

// item is one element of a comma-separated header, such as "text/csv;q=0.5".
type item struct {
	name    string
	quality float64
	// hasParams says that it has parameters other than q.
	hasParams bool
}

func items(header []string) iter.Seq[item] {
	return func(yield func(item) bool) {
		for _, line := range header {
			for line != "" {
				var text string
				text, line = cutUnquoted(line, ',')
				if !yield(parseItem(text)) {
					return
				}
			}
		}
	}
}

func parseItem(text string) item {
	name, params := cutUnquoted(text, ';')
	it := item{name: strings.TrimSpace(name), quality: 1}
	for params != "" {
		var param string
		param, params = cutUnquoted(params, ';')
		key, value, _ := strings.Cut(param, "=")
		if strings.EqualFold(strings.TrimSpace(key), "q") {
			it.quality = parseQuality(value)
			break
		}
		it.hasParams = true
	}
	return it
}

// parseQuality counts a weight that it cannot read as a refusal.
func parseQuality(text string) float64 {
	if quality, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil && quality > 0 {
		return min(quality, 1)
	}
	return 0
}

// cutUnquoted splits text at the first separator that is not within a quoted string.
func cutUnquoted(text string, separator byte) (before, after string) {
	isQuoted := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			isQuoted = !isQuoted
		case c == '\\' && isQuoted:
			i++
		case c == separator && !isQuoted:
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}
