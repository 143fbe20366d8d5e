package vec

import "math"

// The assembly reads these tables too, so both twins sum the same series.
var (
	// √2 sin(πr)/r and √2 cos(πr) in powers of r², for |r| ≤ 1/2: Taylor
	// series economised by Chebyshev polynomials, good to rounding.
	sineSeries = [9]float64{
		4.442882938158366,
		-7.308249499995438,
		3.606476571470641,
		-0.8474880248119827,
		0.11617182688487326,
		-0.010423362782245435,
		0.0006594475253661439,
		-3.0976225526736496e-05,
		1.088640001821656e-06,
	}
	cosineSeries = [9]float64{
		1.4142135623730951,
		-6.978864199638876,
		5.739885734946355,
		-1.8883467170302664,
		0.3328077687711867,
		-0.03649645205618422,
		0.0027288046577626656,
		-0.00014787945730951674,
		5.86838952398957e-06,
	}
	// 4 atanh(z)/z in powers of z², for |z| ≤ 0.172.
	//lint:ignore U1000 only the assembly reads it
	logSeries = [11]float64{4, 4. / 3, 4. / 5, 4. / 7, 4. / 9, 4. / 11, 4. / 13, 4. / 15, 4. / 17, 4. / 19, 4. / 21}
	// exp(r) in powers of r, for |r| ≤ ln(2)/2.
	//lint:ignore U1000 only the assembly reads it
	expSeries = [14]float64{
		1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320,
		1. / 362880, 1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800,
	}
)

// turn returns the sine and cosine of 2πt, by doubling those of half the angle.
func turn(t float64) (sin, cos float64) {
	r := t - math.RoundToEven(t)
	w := r * r
	a, b := &sineSeries, &cosineSeries
	s := r * (a[0] + w*(a[1]+w*(a[2]+w*(a[3]+w*(a[4]+w*(a[5]+w*(a[6]+w*(a[7]+w*a[8]))))))))
	c := b[0] + w*(b[1]+w*(b[2]+w*(b[3]+w*(b[4]+w*(b[5]+w*(b[6]+w*(b[7]+w*b[8])))))))
	return s * c, 1 - s*s
}
