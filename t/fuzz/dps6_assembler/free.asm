%define N = 5 ; a remark
.org 0x100
loop: ldr $r1, =%N
      io =$r1, @0x14.0x03
      b >-4
      .db "a\r\n", 0
      .dq -1
