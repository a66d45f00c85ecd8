format: jb-book
root: index
parts:
  - caption: Foundations
    numbered: 2
    chapters:
      - file: chapters/foundations/deterministic-and-stochastic
      - file: chapters/foundations/monte-carlo-method
  - caption: Sampling
    numbered: 2
    chapters:
      - file: chapters/sampling/uniform-numbers
      - file: chapters/sampling/inverse-transform
      - file: chapters/sampling/rejection
      - file: chapters/sampling/normal
      - file: chapters/sampling/poisson
      - file: chapters/sampling/goodness-of-fit
  - caption: Estimation
    numbered: 2
    chapters:
      - file: chapters/estimation/integration
      - file: chapters/estimation/importance-sampling
      - file: chapters/estimation/counting
      - file: chapters/estimation/variance-reduction
      - file: chapters/estimation/quasi-monte-carlo
  - caption: Stochastic processes
    numbered: 2
    chapters:
      - file: chapters/processes/markov-chains
      - file: chapters/processes/random-walks
      - file: chapters/processes/poisson-processes
      - file: chapters/processes/brownian-motion
      - file: chapters/processes/diffusions
      - file: chapters/processes/gillespie
      - file: chapters/processes/reaction-networks
  - caption: Markov chain Monte Carlo
    numbered: 2
    chapters:
      - file: chapters/mcmc/metropolis-hastings
      - file: chapters/mcmc/diagnostics
      - file: chapters/mcmc/bayesian-inference
      - file: chapters/mcmc/gibbs-and-hamiltonian
      - file: chapters/mcmc/exact-sampling
  - caption: Practice
    numbered: 2
    chapters:
      - file: chapters/practice/large-experiments
  - caption: Appendix
    chapters:
      - file: chapters/appendix/probability
  - caption: Exercises
    chapters:
      - file: exercises/deterministic-and-stochastic
        title: Deterministic and stochastic models
      - file: exercises/monte-carlo-method
        title: The Monte Carlo method
      - file: exercises/uniform-numbers
        title: Uniform random numbers
      - file: exercises/inverse-transform
        title: The inverse transform
      - file: exercises/rejection
        title: Rejection sampling
      - file: exercises/normal
        title: Normal variables
      - file: exercises/poisson
        title: Poisson counts
      - file: exercises/goodness-of-fit
        title: Goodness of fit
      - file: exercises/integration
        title: Monte Carlo integration
      - file: exercises/importance-sampling
        title: Importance sampling
      - file: exercises/counting
        title: Counting by sampling
      - file: exercises/variance-reduction
        title: Variance reduction
      - file: exercises/quasi-monte-carlo
        title: Quasi-Monte Carlo
      - file: exercises/markov-chains
        title: Markov chains
      - file: exercises/random-walks
        title: Random walks
      - file: exercises/poisson-processes
        title: Poisson processes
      - file: exercises/brownian-motion
        title: Brownian motion
      - file: exercises/diffusions
        title: Diffusions
      - file: exercises/gillespie
        title: Gillespie's algorithm
      - file: exercises/reaction-networks
        title: Reaction networks and tau-leaping
      - file: exercises/metropolis-hastings
        title: Metropolis–Hastings
      - file: exercises/diagnostics
        title: Diagnostics and honest error bars
      - file: exercises/bayesian-inference
        title: Bayesian inference
      - file: exercises/gibbs-and-hamiltonian
        title: Gibbs sampling and Hamiltonian Monte Carlo
      - file: exercises/exact-sampling
        title: Exact sampling
      - file: exercises/large-experiments
        title: Large experiments
      - file: exercises/probability
        title: Probability
  - caption: Assignments
    chapters:
      - file: exercises/monty-hall
        title: The Monty Hall problem
      - file: exercises/weibull
        title: The Weibull distribution
      - file: exercises/startup-valuation
        title: The value of a startup
      - file: exercises/lotka-volterra
        title: Rabbits and foxes
  - caption: Reference
    chapters:
      - file: reference/which-method
      - file: reference/notation
      - file: reference/glossary
      - file: reference/bibliography
      - file: reference/api
        sections:
          - file: reference/api/mclib
          - file: reference/api/generators
          - file: reference/api/variates
          - file: reference/api/fit
          - file: reference/api/integrate
          - file: reference/api/counting
          - file: reference/api/markov
          - file: reference/api/walks
          - file: reference/api/arrivals
          - file: reference/api/brownian
          - file: reference/api/sde
          - file: reference/api/kinetics
          - file: reference/api/mcmc
          - file: reference/api/coupling
          - file: reference/api/checks
          - file: reference/api/plot
          - file: reference/api/plot-fit
          - file: reference/api/plot-chains
          - file: reference/api/plot-mcmc
