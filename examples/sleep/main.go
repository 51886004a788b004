// Sleep fits a linear mixed model to the reaction times of people who were allowed
// three hours of sleep a night. Each has a line of their own, with a correlated intercept and slope.
//
// The data are in milliseconds, from R's lme4 package and Belenky et al. (2003).
// With -plot FILE it also draws each person's slope with its interval.
package main

import (
	"cmp"
	"context"
	_ "embed"
	"flag"
	"fmt"
	"log"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/infer/chart"
	"github.com/paramcook/paramcook/internal/display/picture"
	"github.com/paramcook/paramcook/param"
)

//go:embed sleepstudy.csv
var sleepstudy string

func model(subjects int) infer.Model {
	return infer.Model{
		Params: param.NamedTuple(
			param.Field("beta", param.Real(param.Shape(2))),
			param.Field("Sigma", param.MatrixSymPosDef(2)),
			param.Field("sd", param.RealPositive()),
			param.Field("u", infer.Latent(param.Real(param.Shape(subjects, 2)))),
		),
		LogLik: formula.LogLik(`
			line := beta + u[subject]
			Sum(Normal(reaction, line[:, 0] + line[:, 1]*days, sd)) + Sum(MultiNormal(u, []float64{0, 0}, Sigma))`),
	}
}

// fitSlopes returns the fit, and each subject's slope, from the steepest.
func fitSlopes(ctx context.Context) (*infer.Fit, []infer.Estimate, error) {
	table, err := dataset.Read(strings.NewReader(sleepstudy), nil)
	if err != nil {
		return nil, nil, err
	}
	data, report, err := table.Data(dataset.Selection{
		"reaction": dataset.Vector("Reaction"), "days": dataset.Vector("Days"), "subject": dataset.Codes("Subject"),
	})
	if err != nil {
		return nil, nil, err
	}
	subjects := report.Levels["subject"]
	fit, err := infer.MLE(ctx, model(len(subjects)), data, nil)
	if err != nil {
		return nil, nil, err
	}
	slopes, err := fit.Delta(formula.Of(`beta[1] + u[:, 1]`), 0.95)
	for i := range slopes {
		slopes[i].Name = "Subject " + subjects[i]
	}
	slices.SortFunc(slopes, func(a, b infer.Estimate) int { return cmp.Compare(b.Value, a.Value) })
	return fit, slopes, err
}

func main() {
	plotFile := flag.String("plot", "", "draw the slopes in this `file`: .png, .svg or .pdf")
	flag.Parse()
	if err := run(context.Background(), *plotFile); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, plotFile string) error {
	fit, slopes, err := fitSlopes(ctx)
	if err != nil {
		return err
	}
	fmt.Print(fit, "\n")
	for _, e := range []infer.Estimate{slopes[0], slopes[len(slopes)-1]} {
		fmt.Printf("%s slows by %.1f ms a day (%.1f to %.1f).\n", e.Name, e.Value, e.Lower, e.Upper)
	}
	if plotFile == "" {
		return nil
	}
	p, err := chart.Estimates(slopes)
	if err != nil {
		return err
	}
	p.X.Label.Text = "Slowing of reactions (ms a day), with 95% intervals"
	return picture.Save(p, 6*vg.Inch, 4.25*vg.Inch, plotFile)
}
