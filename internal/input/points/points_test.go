package points_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"

	"github.com/mfgtop/mfgtop/internal/input/points"
)

func read(content string, dim int) (points.Set, error) {
	table, err := points.Parse([]byte(content))
	if err != nil {
		return points.Set{}, err
	}
	return table.Set(dim)
}

func wide(content string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + content)) {
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

const clean = "x1,x2,mass\n0.25,-0.5,1\n0.75,0.125,3\n"

var forms = map[string]string{
	"clean":                      clean,
	"byte-order mark":            "\ufeff" + clean,
	"CRLF":                       strings.ReplaceAll(clean, "\n", "\r\n"),
	"CR":                         strings.ReplaceAll(clean, "\n", "\r"),
	"UTF-16":                     wide(clean),
	"Latin-1 title":              "D\xe9parts\n" + clean,
	"no final newline":           strings.TrimSpace(clean),
	"tabs":                       strings.ReplaceAll(clean, ",", "\t"),
	"spaces":                     "  x1    x2 mass\n0.25 -0.5     1\n0.75  0.125   3\n",
	"semicolons":                 strings.ReplaceAll(clean, ",", ";"),
	"decimal commas":             "x1;x2;mass\n0,25;-0,5;1\n0,75;0,125;3\n",
	"decimal commas and tabs":    "x1\tx2\tmass\n0,25\t-0,5\t1\n0,75\t0,125\t3\n",
	"quoted decimal commas":      "x1,x2,mass\n\"0,25\",\"-0,5\",1\n\"0,75\",\"0,125\",3\n",
	"bare decimal commas":        "0,25;-0,5;1\n0,75;0,125;3\n",
	"spaced decimal commas":      "0,25 -0,5 1\n0,75 0,125 3\n",
	"Excel's hint":               "sep=;\n" + strings.ReplaceAll(clean, ",", ";"),
	"title":                      "Starts, with x and mass, of 3 May\n\n" + clean,
	"title in a cell":            "Starts,,\n,,\n" + clean,
	"year for a title":           "2024\n" + clean,
	"title without header":       "My starts\n0.25,-0.5,1\n0.75,0.125,3\n",
	"case, order and padding":    " Mass , X2,x_1 \n1, -0.5, 0.25\n3, 0.125, 0.75\n",
	"x and y":                    "x,y,mass\n0.25,-0.5,1\n0.75,0.125,3\n",
	"quotes":                     "\"x1\",\"x2\",\"mass\"\n\"0.25\",\"-0.5\",\"1\"\n\"0.75\",\"0.125\",\"3\"\n",
	"empty rows":                 "\nx1,x2,mass\n\n0.25,-0.5,1\n,,\n  \n0.75,0.125,3\n\n\n",
	"empty columns":              ",,x1,,x2,mass,,\n,,0.25,,-0.5,1,,\n,,0.75,,0.125,3,,\n",
	"comments":                   "# made by hand\nx1,x2,mass\n# x first\n0.25,-0.5,1 # left\n0.75,0.125,3\n",
	"full width":                 "ｘ１，ｘ２，mass\n０．２５，－０．５，１\n0.75,0.125,3\n",
	"typographic minus":          "x1,x2,mass\n0.25,−0.5,1\n+.75,1.25E-01,3.\n",
	"savetxt":                    "2.500000000000000000e-01 -5.000000000000000000e-01 1.000000000000000000e+00\n7.5e-01 1.25e-01 3.0e+00\n",
	"savetxt with a header":      "# mass,x1,x2\n1.0e+00 2.5e-01 -5.0e-01\n3.0e+00 7.5e-01 1.25e-01\n",
	"savetxt with a remark":      "# x is uniform and y is not\n0.25 -0.5 1\n0.75 0.125 3\n",
	"pandas":                     ",x1,x2,mass\n0,0.25,-0.5,1\n7,0.75,0.125,3\n",
	"pandas, saved twice":        ",Unnamed: 0,x1,x2,mass\n0,0,0.25,-0.5,1\n1,1,0.75,0.125,3\n",
	"pandas without names":       ",0,1,2\n0,0.25,-0.5,1\n1,0.75,0.125,3\n",
	"R's write.csv":              "\"\",\"x1\",\"x2\",\"mass\"\n\"1\",0.25,-0.5,1\n\"2\",0.75,0.125,3\n",
	"R's write.table":            "\"x1\" \"x2\" \"mass\"\n\"1\" 0.25 -0.5 1\n\"2\" 0.75 0.125 3\n",
	"remarks":                    "x1,Remarks,x2,mass,speed\n0.25,\"see #2, left\",-0.5,1,7\n0.75,,0.125,3,8\n",
	"NumPy's header in capitals": "#X1,X2,MASS\n#####\n0.25,-0.5,1\n0.75,0.125,3\n",
	"named rows":                 "name,x1,x2,mass\n\"left, low\",0.25,-0.5,1\nx,0.75,0.125,3\n",
	"line breaks in names":       "name,x1,x2,mass,note\n\"left,\n\n# \"\"low\"\"\n1,2,3,4\",0.25,-0.5,1,\"a\r\nb\"\n\"\nright\",0.75,0.125,3,\"c\n\"",
	"a line break in the header": "x1;\"Notes\n(free text)\";x2;mass\n0.25;;-0.5;1\n0.75;;0.125;3\n",
	"lone quotes":                "\"Starts\n\"x1\",\"x2\",\"mass\"\n# a \"first\n0.25,-0.5,1 # the \"left\n0.75,0.125,3 # one\"\n",
	"fences":                     "```csv\n" + clean + "```\n",
	"fences without a header":    "```\n0.25 -0.5 1\n0.75 0.125 3\n```",
	"a row named with #":         "name,x1,x2,mass\n#1,0.25,-0.5,1\nno #2,0.75,0.125,3\n",
}

func TestEveryFormGivesTheSamePoints(t *testing.T) {
	for name, content := range forms {
		set, err := read(content, 2)
		if err != nil || !slices.Equal(set.Coordinates, []float64{0.25, -0.5, 0.75, 0.125}) || !slices.Equal(set.Mass, []float64{1, 3}) {
			t.Errorf("%s: %v, %v", name, set, err)
		}
	}
}

func TestOneColumn(t *testing.T) {
	for _, content := range []string{"x\n0.25\n0.5", "X1\n0,25\n0,5", "0.25\n0.5", "Two starts\nx1\n0.25\n0.5", ",x1\n0,0.25\n1,0.5", "x,note\n0.25,left\n0.5", "x1;\n0,25;\n0,5;"} {
		set, err := read(content, 1)
		if err != nil || !slices.Equal(set.Coordinates, []float64{0.25, 0.5}) || set.Mass != nil {
			t.Errorf("%q: %v, %v", content, set, err)
		}
	}
}

func TestThousandsSeparators(t *testing.T) {
	for _, rows := range []string{
		"x1,x2\n\"2,500.5\",\"-1,234,567\"\n\"1,005\",0.125",
		"\"2,500.5\",\"-1,234,567\"\n\"1,005\",0.125",
		"x1\tx2\n2,500.5\t-1,234,567\n1,005\t0.125",
		"x1;x2\n2.500,5;-1.234.567\n1.005;0,125",
		"2 500,5;-1 234 567\n1 005;0,125",
		"x1;x2\n2\u202f500,5;-1\u00a0234\u00a0567\n1\u00a0005;0,125",
		"x1,x2\n2'500.5,-1’234’567\n1'005,0.125",
	} {
		if set, err := read(rows, 2); err != nil || !slices.Equal(set.Coordinates, []float64{2500.5, -1234567, 1005, 0.125}) {
			t.Errorf("%q: %v, %v", rows, set, err)
		}
	}
	// These spaces separate columns.
	for rows, want := range map[string][]float64{"1 200\n3 400": {1, 200, 3, 400}, "1,5 100,5\n2,5 200,5": {1.5, 100.5, 2.5, 200.5}} {
		if set, err := read(rows, 2); err != nil || !slices.Equal(set.Coordinates, want) {
			t.Errorf("%q: %v, %v", rows, set, err)
		}
	}
}

func TestAMassWithoutAHeaderIsMarked(t *testing.T) {
	for content, want := range map[string]bool{clean: false, forms["savetxt"]: true, "0.1 0.2\n0.3 0.4": false} {
		if set, err := read(content, 2); err != nil || set.Assumed != want {
			t.Errorf("%q: %v, %v", content, set, err)
		}
	}
}

var refusals = []struct {
	content   string
	dim, line int
	cause     string
}{
	{"name,x\n\"a\nb\",0.5\nc,oops\n", 1, 4, "not a number"},
	{"name,x\n\"a,0.5\nb,0.25\n", 1, 2, "not closed"},
	{"x\n\"0.5\n0.25\"\n", 1, 2, "not a number"},
	{"", 1, 0, "no points"},
	{"x1,x2\n", 2, 1, "no points"},
	{"hello\nworld\n", 1, 1, "no row of numbers"},
	{"PK\x03\x04\x00\x00", 1, 0, "not a text file"},
	{"x1,x2\n0.1,0.2\n0.3\n", 2, 3, "missing"},
	{"x1,x2\n0.1,\n0.3,0.4\n", 2, 2, "missing"},
	{"x1,x2\n0,1,0,2\n", 2, 2, "4 cells"},
	{"x1,x2\n0.1,oops\n", 2, 2, `"oops"`},
	{"x1,x2\n0.1,x\n0.3,0.4\n", 2, 2, "not a number"},
	{"0.1,oops\n0.3,0.4\n", 2, 1, `"oops"`},
	{"0.1O\n0.3\n", 1, 1, "ambiguous"},
	{"x1,x2\n0.1,NaN\n", 2, 2, "finite"},
	{"x1,x2\n0.1,1e999\n", 2, 2, "finite"},
	{"x1,mass\n0.1,1\n0.2,-1\n", 1, 3, "negative"},
	{"0.1 1\n0.2 -1\n", 1, 2, "negative"},
	{"x1,mass\n0.1,0\n", 1, 0, "all zero"},
	{"x1,x2,weight\n0.1,0.2,1\n", 2, 1, "did you mean mass"},
	{"x1,x2,share\n0.1,0.2,1\n", 2, 1, `"share" holds numbers`},
	{"x1,x2\n#N/A,0.2\n0.3,0.4\n", 2, 2, "not a number"},
	{"x1;x2\n0,3;0,4\n#WERT!;0,2\n", 2, 3, "not a number"},
	{"x1,x2\n0.3,0.4\n####,0.2\n", 2, 3, "not a number"},
	{"x1\n0.3\n#DIV/0!\n", 1, 3, "not a number"},
	{"#NV 0.2\n0.3 0.4\n", 2, 1, "not a number"},
	{"x0,x1\n0.1,0.2\n", 2, 1, "counted from 1"},
	{"x1,x1\n0.1,0.2\n", 2, 1, "twice"},
	{"x1,x3\n0.1,0.2\n", 2, 1, "x2 is missing"},
	{"x1,mass\n0.1,0.2\n", 2, 1, "x2 is missing"},
	{"x1,x2\n0.1,0.2\n", 1, 1, "beyond the dimension"},
	{"x1,,x2\n0.1,5,0.2\n", 2, 2, "no name"},
	{"0.1 0.2 0.3 0.4\n", 2, 1, "4 columns"},
	{"a,b\n0.1,0.2\n", 2, 1, "ambiguous"},
	{"0,25\n0,75\n", 1, 1, "ambiguous"},
	{"0,0.1,0.2\n1,0.3,0.4\n", 2, 1, "ambiguous"},
	{"0,1\n0.1,0.2\n0.3,0.4\n0.5,0.6\n", 2, 1, "ambiguous"},
	{"x1;x2\n0,5;0.5\n", 2, 2, "ambiguous"},
	{"x1\tmass\n1\t1,500\n", 1, 2, "ambiguous"},
	{"x1;x2\n2,500.5;0,5\n", 2, 2, "ambiguous"},
	{"x1;x2\n2,500.5;2.500,5\n", 2, 2, "ambiguous"},
	{"x1;x2\n0.5;1,500\n", 2, 2, "ambiguous"},
	{"x1;x2\n25,00.5;1\n", 2, 2, "not a number"},
	{"x1;x2\n2,500,5;1\n", 2, 2, "not a number"},
	{"x1,x2\n2,500.5,1\n", 2, 2, "3 cells"},
	{"0.1,0.2\nx1,x2\n0.3,0.4\n", 2, 1, "ambiguous"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		set, err := read(c.content, c.dim)
		if fault, ok := errors.AsType[*points.Error](err); !ok || fault.Line != c.line || !strings.Contains(fault.Cause, c.cause) {
			t.Errorf("%q: got %v, %#v; want %q on line %d", c.content, set, err, c.cause, c.line)
		}
	}
}

func TestRandomTablesInRandomLayouts(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 500 {
		dim, count := 1+r.IntN(4), 1+r.IntN(5)
		separator := []string{",", ", ", ";", "\t", "  "}[r.IntN(5)]
		mark := "."
		if separator[0] != ',' && r.IntN(2) == 0 {
			mark = ","
		}
		order := r.Perm(dim + 1)
		line := func(cell func(column int) string) string {
			var cells []string
			for _, column := range order {
				cells = append(cells, cell(column))
			}
			return strings.Join(cells, separator) + []string{"\n", "\r\n", "\n\n"}[r.IntN(3)]
		}
		content := line(func(column int) string {
			if column == dim {
				return "MASS"
			}
			return "x" + strconv.Itoa(column+1)
		})
		var want points.Set
		for range count {
			row := make([]float64, dim+1)
			for j := range row {
				row[j] = r.NormFloat64() * math.Pow(10, float64(r.IntN(20)-10))
			}
			row[dim] = math.Abs(row[dim])
			want.Coordinates, want.Mass = append(want.Coordinates, row[:dim]...), append(want.Mass, row[dim])
			content += line(func(column int) string {
				return strings.ReplaceAll(strconv.FormatFloat(row[column], 'g', -1, 64), ".", mark)
			})
		}
		if got, err := read(content, dim); err != nil || !same(got, want) {
			t.Fatalf("%q: %v, %v", content, got, err)
		}
	}
}

func same(a, b points.Set) bool {
	return slices.Equal(a.Coordinates, b.Coordinates) && slices.Equal(a.Mass, b.Mass)
}

// Whatever is accepted must be sound and survive being written; whatever is not
// must get a short, printable reason.
func FuzzParse(f *testing.F) {
	for _, content := range forms {
		f.Add(content, uint8(1))
	}
	for _, c := range refusals {
		f.Add(c.content, uint8(c.dim-1))
	}
	for _, content := range arrays(f) {
		f.Add(content, uint8(1))
	}
	f.Fuzz(func(t *testing.T, content string, axes uint8) {
		dim := 1 + int(axes%4)
		set, err := read(content, dim)
		if err != nil {
			fault, ok := errors.AsType[*points.Error](err)
			if !ok || len([]rune(fault.Cause)) > 250 || strings.ContainsFunc(fault.Cause, unicode.IsControl) {
				t.Fatalf("bad error %q", err)
			}
			return
		}
		count := len(set.Coordinates) / dim
		if count == 0 || set.Mass != nil && (len(set.Mass) != count || slices.Min(set.Mass) < 0 || slices.Max(set.Mass) == 0) {
			t.Fatalf("unsound set %v", set)
		}
		for _, x := range slices.Concat(set.Coordinates, set.Mass) {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				t.Fatalf("not finite: %v", set)
			}
		}
		if again, err := read(string(points.Format(set)), dim); err != nil || !same(again, set) {
			t.Fatalf("%v came back as %v, %v", set, again, err)
		}
	})
}
