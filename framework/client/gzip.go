package client

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
)

const minGzipBytes = 1 << 10

// compressors reuses gzip writers, which are costly to make.
type compressors struct{ pool sync.Pool }

func (c *compressors) compress(body []byte) []byte {
	var zipped bytes.Buffer
	compressor, ok := c.pool.Get().(*gzip.Writer)
	if !ok {
		compressor = gzip.NewWriter(&zipped)
	}
	compressor.Reset(&zipped)
	_, _ = compressor.Write(body) // writing to memory cannot fail
	_ = compressor.Close()
	compressor.Reset(io.Discard) // so that the pool does not keep the body alive
	c.pool.Put(compressor)
	return zipped.Bytes()
}

// decompressed returns a reader of the reply's content. An empty body counts as empty content, even under gzip.
func decompressed(response *http.Response) (io.Reader, error) {
	coding := strings.ToLower(strings.Join(response.Header["Content-Encoding"], ","))
	switch coding {
	case "", "identity":
		return response.Body, nil
	case "gzip", "x-gzip":
		unzipped, err := gzip.NewReader(response.Body)
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a body that was cut short
			return http.NoBody, nil
		}
		return unzipped, err
	default:
		return nil, badReplyf("the reply has the Content-Encoding %.64q, and only gzip can be read", coding)
	}
}
