"""What the algorithms share: parameters, layers in, layers out and styles."""
