package cli

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"

	"github.com/paramcook/paramcook/infer"
)

// Main parses the flags and runs a command. An error gives exit status 1, and misuse 2.
func Main(run func(context.Context, *Input) error) {
	in := Flags(flag.CommandLine)
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "unexpected argument %q; give a file with -csv\n", flag.Arg(0))
		os.Exit(2)
	}
	if err := run(context.Background(), in); err != nil {
		fmt.Fprintln(os.Stderr, "error:", asFlags.Replace(err.Error()))
		os.Exit(1)
	}
}

// asFlags renames the options that the errors of package dataset point to.
var asFlags = strings.NewReplacer(
	"Options.Encoding", "-encoding", "Options.Delimiter", "-delimiter", "Options.Decimal", "-decimal",
	"Options.Header", "-header", "Options.Footer", "-footer", "Options.Missing", "-missing",
	"Options.Flags", "-flags", "Options.Comment", "-comment",
	"Options.DropBadRows", "-drop", "dataset.None", "none", "dataset: ", "",
)

// Fit is [infer.MLE] under a progress bar. It prints the fit even if that comes
// with an error, as it does when the user interrupts it.
func Fit(ctx context.Context, model infer.Model, data infer.Data) (*infer.Fit, error) {
	ctx, restore := signal.NotifyContext(ctx, os.Interrupt)
	defer restore()
	context.AfterFunc(ctx, restore) // a second interrupt ends the program
	bar := startBar("fitting")
	fit, err := infer.MLE(ctx, model, data, &infer.Options{Progress: func(p infer.Progress) {
		bar.describe(fmt.Sprintf("iteration %d, log-likelihood %.10g", p.Iterations, p.LogLik))
	}})
	bar.stop()
	if fit != nil {
		fmt.Print(fit)
	}
	return fit, err
}
