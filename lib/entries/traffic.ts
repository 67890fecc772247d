export { startProxy } from '../traffic/proxy/start-proxy'
export { TrafficLearner } from '../traffic/public-api'
export type {
  Drift,
  DriftFinding,
  Exchange,
  LearnedDocumentOptions,
  Message,
  ProxyOptions,
  RunningProxy,
} from '../../types/traffic'
