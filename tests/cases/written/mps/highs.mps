NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  room    
 L  band    
 G  c       
 N  free    
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x         Obj       3
    x         room      2
    x         band      1
    x         free      1
    y         Obj       4
    y         room      3
    y         band      -1
    MARK0001  'MARKER'                 'INTEND'
    z         Obj       -0.33333333333333331
    z         c         1
    MARK0002  'MARKER'                 'INTORG'
    b         c         1
    MARK0003  'MARKER'                 'INTEND'
    s         room      1
RHS
    RHS_V     Obj       -7
    RHS_V     room      9
    RHS_V     band      3
    RHS_V     c         -4.5
RANGES
    RANGE     band      6
BOUNDS
 LI BOUND     x         0
 UI BOUND     y         4
 MI BOUND     z       
 UP BOUND     z         -1
 BV BOUND     b       
 LO BOUND     s         2
 SC BOUND     s         5
ENDATA
