package scpi_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"psdbench/internal/wire"
	"psdbench/scpi"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	// A stand-in for an analyzer at an address such as "TCPIP::192.0.2.10::INSTR".
	analyzer, err := wire.Serve(wire.Config{Transport: wire.VXI11}, newDevice())
	check(err)

	ctx := context.Background()
	session, err := scpi.Open(ctx, analyzer.Address(), scpi.Options{Timeout: 5 * time.Second})
	check(err)
	identity, err := session.Query(ctx, "*IDN?")
	check(err)
	fmt.Println(identity)

	const sweepTime = 2 * time.Second
	check(session.Wait(ctx, "INIT", sweepTime))
	trace, err := session.QueryTrace(ctx, "TRAC?", scpi.Float32BigEndian, 4)
	check(err)
	fmt.Printf("%.2f dBm\n", trace)

	check(session.Close())
	check(analyzer.Close())
	// Output:
	// Example,Analyzer 1,42,1.0
	// [-80.00 -80.03 -61.25 -100.50] dBm
}
