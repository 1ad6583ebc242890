package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/exit"
	"psdbench/units"
)

type simCommand struct {
	line               lineFlags
	bench              simFlags
	recording          recordingFlags
	listen, lineListen string
	loop               string
	loss               float64
}

func newSimCommand() *cobra.Command {
	var c simCommand
	transmitter, analyzer, link := sim.FaultNames()
	cmd := &cobra.Command{
		Use:   "sim",
		Short: "Serve the simulated bench, for psdbench or any other SCPI client",
		Long: "Serves a simulated analyzer and line simulator until Ctrl-C. The transmitter obeys --line or\n" +
			"--profile (106a by default). What it prints is a bench file for the other commands.\n" +
			"With --waveform, it writes a recording of the line's voltage and serves nothing.\n\n" +
			"Faults of the transmitter:\n" + listed(transmitter) + "Faults of the analyzer:\n" + listed(analyzer) +
			"Faults of the link, which take @once or a chance such as @0.1:\n" + listed(link) +
			"\nThe flags of the bench may also be spelled as in 'psdbench run', such as --sim-fault.",
		Example: "  psdbench sim > bench.yaml\n" +
			"  psdbench sim --profile 212a --model rs-fsw --transport hislip --listen 127.0.0.1:4880 --fault spur:150MHz\n" +
			"  psdbench sim --profile 106a --waveform line.sigmf-meta",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd) },
	}
	c.line.add(cmd)
	c.bench.addWithPrefix(cmd, "")
	c.recording.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&c.listen, "listen", "127.0.0.1:5025", "the analyzer's `HOST:PORT`; port 0 takes a free one")
	flags.StringVar(&c.lineListen, "listen-line-simulator", "", "the line simulator's `HOST:PORT` (default a free port)")
	flags.StringVar(&c.loop, "loop", "B05a:100m", "the `LOOP` to the far end, or bypass")
	flags.Float64Var(&c.loss, "loss", 10, "path loss from the line to the analyzer, in `dB`")
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.TrimPrefix(name, "sim-"))
	})
	return cmd
}

// listed sets names out in indented lines.
func listed(names []string) string {
	var text strings.Builder
	line := " "
	for _, name := range names {
		if len(line)+len(name) > 95 {
			text.WriteString(line + "\n")
			line = " "
		}
		line += " " + name + ","
	}
	return text.String() + strings.TrimSuffix(line, ",") + "\n"
}

func (c *simCommand) config(log zerolog.Logger) (sim.Config, error) {
	config := c.bench.config()
	loop, err := instruments.ParseLoop(c.loop)
	if err != nil {
		return config, fmt.Errorf("--loop: %w", err)
	}
	if !(math.Abs(c.loss) <= 100) {
		return config, fmt.Errorf("--loss: %g dB is not from -100 to 100 dB", c.loss)
	}
	config.Listen, config.LineListen, config.Loop = c.listen, c.lineListen, &loop
	config.PathLoss = func(units.Hz) units.DB { return units.DB(c.loss) }
	if len(c.line.paths) == 0 && c.line.choice.Profile == "" {
		c.line.choice.Profile = "106a"
	}
	line, err := c.line.load()
	if err != nil {
		return config, err
	}
	for _, warning := range line.Warnings {
		log.Warn().Msg(warning)
	}
	config.Spec = line.Spec
	return config, config.Validate()
}

func (c *simCommand) run(cmd *cobra.Command) error {
	log := newLogger(cmd)
	config, err := c.config(log)
	if err != nil {
		return err
	}
	if c.recording.given() {
		return c.recording.write(cmd, config)
	}
	bench, err := sim.Start(config)
	if err != nil {
		return explainStart(err)
	}
	if err = c.describe(cmd.OutOrStdout(), config, bench); err == nil {
		log.Info().Str("analyzer", bench.AnalyzerAddress()).Msg("serving the simulated bench; Ctrl-C stops it")
		<-cmd.Context().Done()
	}
	return exit.Bench(errors.Join(err, bench.Close()))
}

// explainStart tells a port that cannot be had from a fault that does not fit the line, which is bad input.
func explainStart(err error) error {
	if errors.As(err, new(*os.SyscallError)) {
		return exit.Bench(fmt.Errorf("%w: choose another address with --listen", err))
	}
	return err
}

// describe writes a bench file for the running bench, all at once, since a script may be waiting to read it.
func (c *simCommand) describe(w io.Writer, config sim.Config, bench *sim.Bench) error {
	caps, err := instruments.NominalCapabilities(config.Driver(), true)
	if err != nil {
		return err
	}
	gate, farEnd := "none", "active"
	if caps.Gate && config.Spec.Frame.Period > 0 {
		gate = "external"
	}
	if config.FarEndSilent {
		farEnd = "silent"
	}
	_, err = fmt.Fprintf(w, `# SIMULATED %s analyzer at %s, with a %s transmitter
analyzer:
  address: %[2]q
  gate: %[4]s
  coupling: dc
line_simulator: {address: %q}
path: {loss_db: %g}
far_end: %s
`, config.Driver(), bench.AnalyzerAddress(), config.Spec.Profile.Name, gate, bench.LineSimulatorAddress(), c.loss, farEnd)
	return err
}
