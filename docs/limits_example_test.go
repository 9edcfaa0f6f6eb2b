package docs_test

import (
	"fmt"
	"strings"
	"time"

	"github.com/structrpc/structrpc/framework"
)

func Example_limits() {
	srv := framework.New(
		framework.MaxBodyBytes(64),
		framework.Timeout(5*time.Second),
		framework.MaxInFlight(500),
		framework.ConnTimeouts(framework.Timeouts{Read: 5 * time.Minute}),
	)
	srv.MustRegister(FrontDesk{})

	fmt.Println(postToHotel(srv, "/service/FrontDesk/Book", "guest="+strings.Repeat("a", 64)).Code)
	// Output: 413
}
