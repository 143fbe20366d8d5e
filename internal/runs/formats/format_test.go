package formats

import (
	"testing"

	"github.com/mfgtop/mfgtop/model"
)

// The first release read the files of format 1 here, and refused those of format 2.
// Both it and the second would read those of format 3 in another way.
func TestOnlyWhatTheFirstReleaseCannotReadIsOfFormat2(t *testing.T) {
	for file, want := range map[string]int{
		"name = \"a < b\"\ndescription = \"x and y\"":                                 1,
		"domain = \"space\"\ninitial.sample = \"box\"":                                1,
		`cost.terminal = "2.*x + .5e-3*sin (2*π*x₁)² + 1_000.5*e + ½*d - √(x)"`:       1,
		"cost.running = \"where*t + and + x_1\"\n[parameters]\nwhere=1\nand=2\nx_1=3": 1,
		"cost.terminal = \"µ²*x\"\nparameters.\"µ\" = \"np.pi\"":                      1,
		`kernel.features = ["1", "max(x, 1 - x)"]`:                                    1,
		`kernel.formula = "cos(2*pi*(x - y))"`:                                        1,
		`domain = "box"`:                                                              2,
		`initial = {spread = [0.1], centres = [[0.5]], weights = [1]}`:                1,
		`initial.spread = "1/10"`:                                                     2,
		`initial.centres = [[0], ["1/2"]]`:                                            2,
		`kernel = {features = ["x"], matrix = [["pi"]]}`:                              2,
		`diffusion = 0.1`:                                              2,
		`horizon = "np.pi"`:                                            2,
		`initial.density = "x ≤ 0.5"`:                                  2,
		`cost.terminal = "x.^2"`:                                       2,
		`cost.terminal = "x_1"`:                                        2,
		`cost.terminal = "not x"`:                                      2,
		`kernel.features = ["1", "arctan(x)"]`:                         2,
		"cost.terminal = \"square(x)\"\nparameters.square = 1":         2,
		`cost.terminal = "mod(x, 1)"`:                                  1,
		`cost.terminal = "mod(x, 0.3)"`:                                3,
		`horizon = "floor(log2(8))"`:                                   3,
		"kernel.features = [\"1\", \"x*mod(a, 3)\"]\nparameters.a = 7": 3,
		`populations.a.cost.terminal = "2^x"`:                          3,
	} {
		problem, err := model.Parse([]byte("dimension = 1\n" + file))
		if err != nil {
			t.Fatal(file, err)
		}
		files, err := problem.Files("problem.toml")
		if err != nil {
			t.Fatal(file, err)
		}
		if got := Of(files[0]); got != want {
			t.Errorf("%s: format %d, want %d", file, got, want)
		}
	}
}
