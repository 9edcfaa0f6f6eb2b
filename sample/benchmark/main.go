// Benchmark serves the same calls with structrpc, by hand and on five other frameworks. It checks each reply,
// times the servers in interleaved rounds, and prints tables of medians.
//
// Run it in its own directory, where the go command can find the modules that hold the third-party payloads.
// To compare only structrpc with hand-written code:
//
//	go run . -servers structrpc -rounds 31 -wrk-rounds 0
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"time"
)

func main() {
	var inProcess, loopback schedule
	chosen := everything()
	flag.TextVar(chosen.rows, "rows", chosen.rows, "`regexp` for the IDs of the rows to measure, such as json-30 or ^sdk-")
	flag.TextVar(chosen.servers, "servers", chosen.servers, "`regexp` for the servers to compare with hand-written code")
	flag.IntVar(&inProcess.rounds, "rounds", 51, "rounds in process; 0 skips them")
	flag.DurationVar(&inProcess.turn, "turn", 20*time.Millisecond, "time for each contender in a round")
	flag.IntVar(&loopback.rounds, "wrk-rounds", 11, "rounds over loopback with wrk; 0 skips them")
	flag.DurationVar(&loopback.turn, "wrk-turn", time.Second, "time for each contender in a wrk round, in whole seconds")
	flag.Parse()
	if err := run(chosen, inProcess, loopback); err != nil {
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(1)
	}
}

func run(chosen selection, inProcess, loopback schedule) error {
	if err := chosen.check(); err != nil {
		return err
	}
	fmt.Printf("%s on %s/%s, %d cores. Each reply is checked before it is timed.\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	if inProcess.rounds > 0 {
		if err := compareInProcess(chosen, inProcess); err != nil {
			return err
		}
	}
	if loopback.rounds > 0 {
		return compareLoad(chosen, loopback)
	}
	return nil
}

func compareInProcess(chosen selection, s schedule) error {
	if err := compareCalls(chosen, s); err != nil {
		return err
	}
	if err := comparePayloads(chosen, s); err != nil {
		return err
	}
	if chosen.rows.MatchString(scaleID) {
		measureScale(s)
	}
	if chosen.rows.MatchString(protocolsID) {
		err := measureProtocols(s)
		if err != nil {
			return err
		}
	}
	if chosen.rows.MatchString(grpcID) {
		return measureGRPC(s)
	}
	return nil
}
