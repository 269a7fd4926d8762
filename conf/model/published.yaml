name: published
path: null
