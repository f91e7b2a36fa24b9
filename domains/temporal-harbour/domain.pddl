; Tugs bring ships in from the anchorage, cranes unload them, and they leave on the tide.
; Times are minutes.
(define (domain harbour)
  (:requirements :typing :durative-actions :fluents :timed-initial-literals)
  (:types ship tug berth)
  (:predicates (at-anchor ?s - ship) (moored ?s - ship ?b - berth) (unloaded ?s - ship)
               (at-sea ?s - ship) (vacant ?b - berth) (idle ?t - tug) (high-tide))
  (:functions (containers ?s - ship) (crane-rate ?b - berth) (towing-time ?b - berth))

  (:durative-action tow-in
    :parameters (?s - ship ?t - tug ?b - berth)
    :duration (= ?duration (towing-time ?b))
    :condition (and (at start (at-anchor ?s)) (at start (idle ?t)) (at start (vacant ?b)))
    :effect (and (at start (not (at-anchor ?s))) (at start (not (idle ?t)))
                 (at start (not (vacant ?b)))
                 (at end (moored ?s ?b)) (at end (idle ?t))))

  (:durative-action unload
    :parameters (?s - ship ?b - berth)
    :duration (= ?duration (/ (containers ?s) (crane-rate ?b)))
    :condition (over all (moored ?s ?b))
    :effect (at end (unloaded ?s)))

  (:durative-action sail
    :parameters (?s - ship ?b - berth)
    :duration (= ?duration 20)
    :condition (and (at start (moored ?s ?b)) (at start (unloaded ?s)) (over all (high-tide)))
    :effect (and (at start (not (moored ?s ?b))) (at end (vacant ?b)) (at end (at-sea ?s)))))
