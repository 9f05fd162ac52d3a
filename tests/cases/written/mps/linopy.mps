NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  c0      
 G  c1      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x0        Obj       3
    x0        c0        2
    x1        Obj       3
    x1        c0        3
    MARK0001  'MARKER'                 'INTEND'
    x2        Obj       -0.33333333333333331
    x2        c1        1
    MARK0002  'MARKER'                 'INTORG'
    x3        c1        1
    MARK0003  'MARKER'                 'INTEND'
RHS
    RHS_V     c0        9
    RHS_V     c1        -4.5
BOUNDS
 UI BOUND     x0        4
 UI BOUND     x1        4
 MI BOUND     x2      
 UP BOUND     x2        -1
 BV BOUND     x3      
ENDATA
