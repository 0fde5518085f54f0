"""The whole survey as calls to the packages below. Both front ends use it."""
