# The fictional countries of data=demo.
countries: [ARCADIA, BOREALIA, CALDERA, DUNMARK]
