Feasible solution - objective 0.0
0 ONE_VAR_CONSTANT 1.0 7.0
1 open(0) 1.0 50.5
2 x(0) 38.999999999999396 1.5
3 s 4.0 -2.0
4 k 2.0 0.5
5 z 38.999999999999396 0.0
