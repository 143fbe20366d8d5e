// Package e2e tests the real binary, as its users and their scripts run it.
package e2e

import (
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
)

func TestMain(m *testing.M) { testbed.Main(m) }
