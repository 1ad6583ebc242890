package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"psdbench/internal/console"
	"psdbench/internal/exit"
	"psdbench/scpi"
)

func newSCPICommand() *cobra.Command {
	// A person will not notice the longer wait, and it catches a greeting that is slow to come.
	options := scpi.Options{GreetingWait: 150 * time.Millisecond}
	var blocksAsText bool
	cmd := &cobra.Command{
		Use:   "scpi ADDRESS [MESSAGE...]",
		Short: "Send SCPI messages to an instrument, or open a console",
		Long: "Sends each message and prints each reply on a line, a block as hex. With no message, it opens a console\n" +
			"with history, or reads messages from a pipe. After a message that fails, it prints the error, goes on\n" +
			"with the next, and exits 4 at the end. With --verbose it also shows all that is on the wire.\n\n" +
			"Addresses:\n" +
			"  host:5025 or TCPIP::host::5025::SOCKET   raw TCP\n" +
			"  TCPIP::host::INSTR                       VXI-11\n" +
			"  TCPIP::host::hislip0::INSTR              HiSLIP\n" +
			"  ASRL/dev/ttyUSB0::INSTR or COM3          serial\n" +
			"  PRLGX-TCPIP::host::1234::18::INSTR       GPIB address 18, through a Prologix adapter\n" +
			"  PRLGX-ASRL::/dev/ttyUSB0::18::INSTR      the same through the USB adapter",
		Example: "  psdbench scpi 192.0.2.10:5025 '*IDN?' 'FREQ:STAR 2 MHz' 'SYST:ERR?'\n" +
			"  psdbench scpi TCPIP::192.0.2.10::INSTR --timeout 30s 'INIT;*OPC?'\n" +
			"  psdbench scpi /dev/ttyUSB0 --baud 9600 --terminator cr --plain",
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkSCPIArguments(args, options); err != nil {
				return err
			}
			if flagIsOn(cmd, "verbose") {
				options.Transcript = cmd.ErrOrStderr()
			}
			session, err := scpi.Open(cmd.Context(), args[0], options)
			if err != nil {
				return exit.Bench(err)
			}
			source := console.List(args[1:])
			if len(args) == 1 {
				var restore func()
				source, restore = console.Input(cmd.InOrStdin(), cmd.OutOrStdout())
				defer restore()
			}
			failed, err := console.Console{
				Session: session, Out: cmd.OutOrStdout(), Err: cmd.ErrOrStderr(),
				AlwaysRead: options.Plain, BlocksAsText: blocksAsText,
			}.Run(cmd.Context(), source)
			if err = errors.Join(err, exit.Bench(session.Close())); err == nil && failed > 0 {
				return exit.BenchError
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.DurationVar(&options.Timeout, "timeout", 2*time.Second, "how long to wait for the connection, and for each reply")
	flags.IntVar(&options.Serial.Baud, "baud", 0, "serial baud rate (default 9600, or 115200 for a Prologix adapter)")
	flags.StringVar(&options.Serial.Framing, "framing", "8N1", "serial data bits, parity and stop bits")
	flags.StringVar(&options.Serial.Terminator, "terminator", "lf", "what ends a message on a serial line or a raw socket: lf, cr or crlf")
	flags.BoolVar(&options.Plain, "plain", false, "the device is not SCPI: read a reply to every message, and never ask it *IDN?")
	flags.BoolVar(&blocksAsText, "text", false, "print blocks as text, for an ASCII trace that comes in one")
	return cmd
}

// checkSCPIArguments finds every mistake of usage before the instrument is touched.
func checkSCPIArguments(args []string, options scpi.Options) error {
	if len(args) == 0 {
		return errors.New("name the instrument's address, such as 192.0.2.10:5025 (see 'psdbench scpi --help')")
	}
	if options.Timeout <= 0 {
		return fmt.Errorf("--timeout %s is not a positive time", options.Timeout)
	}
	if _, err := scpi.ParseAddress(args[0]); err != nil {
		return err
	}
	for _, message := range args[1:] {
		if err := scpi.CheckMessage(message); err != nil {
			return err
		}
	}
	return options.Serial.Validate()
}
