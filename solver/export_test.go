package solver

// WithoutSizeCheck spares a test of the discrete game the check of its sizes, which for
// the tests' tiny sizes costs many times the solve.
func WithoutSizeCheck(options Options) Options {
	options.skipSizes = true
	return options
}
