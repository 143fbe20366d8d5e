package hopping

const MostPlaces = mostPlaces

var Describe = Place.describe
