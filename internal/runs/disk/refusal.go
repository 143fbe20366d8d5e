package disk

import "fmt"

// Refusal is the error for a request that trying again will not help, such as
// a directory that holds something else. Nothing has been touched.
type Refusal struct{ reason string }

func (r *Refusal) Error() string { return r.reason }

// Refuse returns a Refusal with a formatted reason.
func Refuse(format string, args ...any) error { return &Refusal{fmt.Sprintf(format, args...)} }
