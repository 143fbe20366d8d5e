package hopping

const MostPlaces = mostPlaces

var Describe = describe
