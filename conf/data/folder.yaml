name: folder
path: null
files: []
