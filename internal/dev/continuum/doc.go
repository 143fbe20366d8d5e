// Package continuum holds only tests: a seeded sample of games in one dimension,
// and a solver of the continuous game that shares no code with the engines.
package continuum
