package vec

//lint:file-ignore U1000 on amd64 only the assembly calls them

// splineSeries holds the four weights of the uniform cubic B-spline (de Boor, A Practical
// Guide to Splines, 1978), for each power of the distance from the second of their points.
var splineSeries = [4][4]float64{
	{1. / 6, 4. / 6, 1. / 6, 0},
	{-3. / 6, 0, 3. / 6, 0},
	{3. / 6, -6. / 6, 3. / 6, 0},
	{-1. / 6, 3. / 6, -3. / 6, 1. / 6},
}

func splineWeights(x, limit float64) (index int, weights [4]float64) {
	if !(x > 0) {
		x = 0
	}
	x = min(x, limit)
	index = int(x)
	x -= float64(index)
	for n := range weights {
		weights[n] = splineSeries[0][n] + x*(splineSeries[1][n]+x*(splineSeries[2][n]+x*splineSeries[3][n]))
	}
	return index, weights
}

func interpolateGo(a, b, x, y *Row, table []float64, side int, limit float64) {
	for lane := range a {
		i, first := splineWeights(x[lane], limit)
		j, last := splineWeights(y[lane], limit)
		var sums [2]float64
		for n, w := range &first {
			for plane := range sums {
				line := (*[4]float64)(table[(2*(i+n)+plane)*side+j:])
				sums[plane] += w * (last[0]*line[0] + last[1]*line[1] + last[2]*line[2] + last[3]*line[3])
			}
		}
		a[lane], b[lane] = sums[0], sums[1]
	}
}

func spreadGo(a, b, x, y *Row, table []float64, side int, limit float64) {
	for lane := range a {
		i, first := splineWeights(x[lane], limit)
		j, last := splineWeights(y[lane], limit)
		for n, w := range &first {
			for plane, value := range [2]float64{w * a[lane], w * b[lane]} {
				line := (*[4]float64)(table[(2*(i+n)+plane)*side+j:])
				line[0], line[1], line[2], line[3] = line[0]+value*last[0], line[1]+value*last[1], line[2]+value*last[2], line[3]+value*last[3]
			}
		}
	}
}
