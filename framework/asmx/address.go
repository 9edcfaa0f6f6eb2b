package asmx

import (
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// address is what a path such as /any/folder/Service.asmx/Method names. The method is empty at Service.asmx itself.
type address struct{ service, method string }

// parseAddress takes a path in the form of [pattern.PathOf]. It reports false if the path is not this package's.
func parseAddress(path string) (address, bool) {
	folder, last := cutLastSegment(strings.TrimSuffix(path, "/"))
	_, beforeLast := cutLastSegment(folder)
	if service, ok := serviceIn(beforeLast); ok {
		return address{service: service, method: pattern.Unescape(last)}, true
	}
	service, ok := serviceIn(last)
	return address{service: service}, ok
}

func isAddress(path string) bool {
	_, ok := parseAddress(path)
	return ok
}

// cutLastSegment cuts a path at its last slash. A path with no slash is all segment.
func cutLastSegment(path string) (folder, segment string) {
	slash := strings.LastIndexByte(path, '/')
	if slash < 0 {
		return "", path
	}
	return path[:slash], path[slash+1:]
}

// serviceIn returns "Service" for the segment "Service.asmx".
func serviceIn(segment string) (string, bool) {
	end := len(segment) - len(".asmx")
	if end <= 0 || !strings.EqualFold(segment[end:], ".asmx") {
		return "", false
	}
	return pattern.Unescape(segment[:end]), true
}
