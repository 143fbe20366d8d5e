package solver

// Checkpoint is a method's whole state between two iterations.
type Checkpoint struct{}
