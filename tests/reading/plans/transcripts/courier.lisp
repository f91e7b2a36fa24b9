(defdomain courier
  ((:operator (!fuel ?van) () () ((ready ?van)) 2.5)
   (:operator (!load ?parcel ?van) ((waiting ?parcel)) ((waiting ?parcel)) ((in ?parcel ?van)))
   (:operator (!drive ?van ?to) ((at ?van ?from)) ((at ?van ?from)) ((at ?van ?to)) 4)
   (:operator (!unload ?parcel ?van) ((in ?parcel ?van)) ((in ?parcel ?van)) ())
   (:operator (!!log ?parcel) () () ((logged ?parcel)) 0)
   (:method (deliver ?parcel ?to) by-van ((van ?van))
     ((!!log ?parcel) (!load ?parcel ?van) (go-to ?van ?to) (!unload ?parcel ?van)))
   (:method (go-to ?van ?to) direct () ((!drive ?van ?to)))
   (:method (go-to ?van ?to) fuel-first () ((!fuel ?van) (!drive ?van ?to)))))

(defproblem trip courier
  ((van v1) (at v1 depot) (waiting p1))
  ((deliver p1 "Market") (!drive v1 depot)))
