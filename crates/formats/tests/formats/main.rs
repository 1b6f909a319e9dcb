mod edf;
