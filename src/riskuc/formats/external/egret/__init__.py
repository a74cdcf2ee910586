"""Egret's ModelData, with the meaning that its tight unit commitment model gives it."""
