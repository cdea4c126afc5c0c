y_@{r} = e_@{r}
@#if r == regions[1] && !defined(closed)
  + 0.2*y_@{r}(+1)
@#elseif r in regions[[2, 2]] || false
  - 0.1*y_@{r}(-1)
@#else
  @#for k in late
  + 0.1*y_@{r}(@{-k})
  @#endfor
@#endif
@#for other in regions - [r]
  + link_@{r}_@{other}*y_@{other}(-1)
@#endfor
;
