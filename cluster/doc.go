// Package cluster fits a model to files that are too many for one machine, on Apache Beam.
//
// The same program is the driver and the workers. It registers its models, lets
// Beam take over if it is a worker, and otherwise goes on to fit:
//
//	func main() {
//		cluster.Register("churn", model, selection)
//		flag.Parse()
//		beam.Init()
//		fit, report, err := cluster.MLE(ctx, "churn", "gs://bucket/rows/*.parquet", nil)
//		…
//	}
//
// Each pass over the data is one Beam job, which adds up the files' [infer.Contribution]s in a
// fixed order. The search stays in the driver. Beam's flags choose the runner.
//
// The default runner is Prism, inside the driver's process. Its job service listens on every
// interface and has no authentication, so run it only on a trusted network, or in a network namespace of its own.
package cluster
