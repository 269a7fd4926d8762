name: lee_carter
