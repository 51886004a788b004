package guard

import "context"

// Bind returns a function whose evaluations end with ctx, if f is of a kind that can do that, and otherwise f.
// Package graph sets it as it is initialised, for its programs: their methods take no context, and optim cannot import them.
var Bind = func(_ context.Context, f any) any { return f }
