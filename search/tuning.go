package search

// The constants that steer the search. Those without a source were chosen, not derived, and say what they trade.
// F is [Problem.Unit] + |score|, and steps are in the coordinates of [axis]. The defaults that are Gadget's are with their stages.

// Coordinates.
const (
	linearShare     = 10   // a ratio axis is linear below a tenth of the start, so that it can reach 0 and leave it
	leastScale      = 1e-2 // and at least below this, or else a start at 0 could not move
	scalesInRange   = 1000 // but that floor is at most a thousandth of the range, for parameters in small units
	scalesOverStart = 1e7  // and at most this many times the start, or a catchability of 1e-12 could not be told from 0
	farBelow        = 100  // its axis's scale: a parameter that still matters there gets a narrower one
	stepsInRange    = 8    // at least, or a step of 1 could throw a parameter with narrow bounds onto one of them, and onto a plateau
	logLimit        = 690  // keeps exp(z) finite and above 0
)

// Descents.
const (
	tightTolerance = 1e-6   // of the gradient over F: a tighter one takes more steps, a looser one leaves weak parameters short
	descendCalls   = 20_000 // ends a descent that crawls
	leastPatience  = 20     // steps without gain before a stall; there are more with more parameters, whose curvature takes longer to learn
	stepEffort     = 8      // evaluations: a step that takes more, as among jumps, counts as several of those
	slightSteps    = 3      // one slight promise may come of a model that is too narrow, which the next steps widen
	lineTrials     = 30     // enough to shorten a step by nine orders of magnitude
	longestStep    = 1.0    // in any one coordinate at the first trial, since a poor model may ask for a huge step
	lengthening    = 4      // of a step that is too short: more takes fewer trials, and overshoots further
	flattening     = 0.9    // the slope must fall to this share, so that the update sees curvature; Wolfe's c₂, at its usual value
	leastCut       = 0.1    // of a failed step is kept, since a wall puts the parabola's minimum at next to nothing
	leastInnerCut  = 0.3    // the same once a good step is known, so that the bracket narrows from both ends
	rounding       = 1e-13  // relative changes of score below this are noise
	snap           = 1e-12  // a step that ends this near a bound was meant to end on it
	leastCosine    = 1e-12  // between a step and the change of gradient: an update with less would spoil the model
	mostWidening   = 10     // of the BFGS model in a step: more learns flat directions sooner, and unlearns steep ones
	flattest       = 1e-2   // a measured curvature is at least this, so that the model's steps stay finite
	jumpWidth      = 1e-3   // a rise over a longer step than this may be a mere slope
	jumpNoises     = 1000   // and one of less than this many times the noise may be rounding
)

// Constraints.
const (
	negligible  = 1e-3  // of the rest of the score: a violation that small is left to the descent, and a strain that small is dropped
	repairCalls = 5000  // ends a repair that crawls
	firstLeap   = 64    // repair tries 1/64 first and doubles it, so as to end near the start
	poorLeap    = 0.99  // a leap that leaves this share of the violation is followed by a coordinate search
	poorRepair  = 0.999 // and if both leave this much, repair gives up
	repairShare = 10    // a random start may spend a tenth of the calls left on repair, so that a hopeless one costs little
	slideShare  = 3     // and each eased descent a third, so that some are left for the tighter ones
	easedCost   = 1e3   // times the rest of the score, for the worst violation: less lets descents stray, more keeps the wall steep
	tightening  = 100   // of eased constraints at a time: less takes more descents, more starts each further from its minimum

	strainCost      = 2e-3 // of F for a strain of 1, at first: less lets a descent through the wall, more bends its path and takes longer
	strainFade      = 10   // of that cost at a time
	steeredGain     = 1e-2 // of F: ends each such descent, whose minimum is only a stage on the way
	steeredPatience = 15   // steps that may gain less than that
)

// Restarts. An effort is counted in evaluations.
const (
	gradientCost   = 3      // about, in evaluations
	roughGain      = 1e-4   // of F: ends a descent that only has to show which minimum it leads to
	agreement      = 1e-3   // of F: such descents end this far apart in a flat or kinked minimum
	agreeingStarts = 4      // more than the others, to end the search: two often agree on a false minimum
	mostStarts     = 32     // enough to find a minimum that one start in ten leads to, 29 times in 30
	restartEffort  = 18_000 // after which no start is begun: it trades time against the chance of a better minimum
	overtime       = 7000   // beyond that, for the valleys and the starts that are running
	restartCalls   = 30_000 // for all of that, and for tightening the winner's constraints
	startSpread    = 0.3    // wider starts reach other minima, and more of them are lost
	widestStart    = 3      // times that
	sideBySide     = 2      // starts at a time: more use more cores, but are begun knowing less, and so waste more
	turnEffort     = 24     // between looks at each other: less wakes threads more often, more runs losers for longer
	chase          = 8      // a start may take this many times the span of its pace to catch up: less drops slow winners
	mostValleys    = 4      // around the best minimum, each tried both ways
	valleyRise     = 0.03   // of F, at a start in a valley: far enough to cross a small ridge, near enough to stay in the valley
	longestValley  = 3      // a parameter that moves further for that rise is all but undetermined, so its valley is flat
)

// Weighting runs.
const (
	roughStarts    = 3      // in a weighting run, of which there is one for each group
	roughCalls     = 3000   // for those starts, which crawl where one component leaves most parameters undetermined
	roughTolerance = 1e-4   // of the gradient in these descents: a weight needs few digits, and the last ones take most of the time
	emphasis       = 10_000 // multiplies the weights of a group in its own run, so that the others hardly count
	leastCV        = 0.01   // an index fitted more closely than this is fitted exactly
	exactFit       = 1e-10  // as is a sample whose score falls to this share of its start
)

// Parameters that the score ignores.
const (
	unfelt     = 1e-9 // of a component's score: a little above rounding, since a likelihood may be nearly all constant
	besideStep = 1e-3 // of a large change: far enough from a minimum for its curvature to show as a slope
	levelSlope = 1e-7 // of the scores, over a large change: a steeper parameter is not worth two evaluations
)

// The Hessian.
const (
	touching        = 1e-8  // nearer a bound than this there is no room for a difference
	differenceStep  = 1e-5  // near the cube root of rounding, which balances the two errors
	leastCurvature  = 1e-12 // of one parameter along its axis: scaling less up to 1 would magnify rounding
	leastEigenvalue = 1e-8  // below this the differences show only rounding
	flatShare       = 10    // a quantity is determined if flat directions move it by under a tenth of its error; none at all would fail on rounding
	notableSlope    = 0.1   // a smaller change in a log-likelihood, over a large step, does not matter
)

// The sampler. The first four are from Hoffman and Gelman (2014).
const (
	divergence  = 1000 // Δmax: an error of energy that no sound trajectory makes
	tunerDelay  = 10   // t₀: damps the first changes of the step size
	tunerShrink = 0.05 // γ: the lower, the further the step size strays from its centre
	tunerDecay  = 0.75 // κ: how fast early step sizes fade from the average
	warmUpHead  = 75   // transitions before the first window, to reach the bulk of the posterior, as in Stan
	firstWindow = 25   // as in Stan: short, so that a poor first metric is soon replaced
	warmUpTail  = 100  // transitions after the last window: more settle the step size better, and leave fewer for the metric
	halfTrust   = 5    // draws for each parameter at which a window's correlations are half trusted: fewer would follow noise
)

// Annealing and Hooke–Jeeves.
const (
	annealFloor = 1e-10 // under temperatures and steps, which could not recover from 0
	mostThreads = 8     // guesses further ahead are nearly always wrong
	fade        = 0.8   // of older moves in annealing's guesses: less follows a changing shape, more averages out noise
)

// longestJournal bounds the numbers that a search keeps in order to be resumed exactly: 64 MB, or 8,000 gradients of 1,000 parameters.
const longestJournal = 8 << 20
